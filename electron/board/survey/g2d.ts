export type G2dFacts = ReturnType<typeof readG2d>;

type Answers = Record<'g2dNodes' | 'g2dSystemMmu' | 'g2dSystemMmuDevice' | 'g2dResets', string[]>;

/** @param driversDifferInName Until Linux 4.19, the DRM driver too is called s5p-g2d. */
export function readG2d(
  answers: Answers,
  isBound: (driver: string) => boolean,
  driversDifferInName: boolean,
) {
  const node = /^video\d+/.exec(answers.g2dNodes[0] ?? '')?.[0];
  const route = (): 'drm' | 'v4l2' | null => {
    if (isBound('exynos-drm-g2d')) return 'drm';
    if (!isBound('s5p-g2d')) return null;
    return node || driversDifferInName || !isBound('exynos-drm') ? 'v4l2' : 'drm';
  };
  return {
    g2dRoute: route(),
    /** The V4L2 driver's node, such as "/dev/video0". */
    g2dVideoPath: node ? `/dev/${node}` : null,
    /** True only where sysfs shows that the G2D itself is behind one. */
    g2dHasSystemMmu: answers.g2dSystemMmu.length > 0,
    /** The sysfs device of the G2D's System MMU, where the kernel links to it. */
    g2dSystemMmuFolder: answers.g2dSystemMmuDevice[0] ? `/${answers.g2dSystemMmuDevice[0]}` : null,
    /** The kernel log says that the DRM driver has given up on a job since boot. */
    g2dWasReset: Number(answers.g2dResets[0]) > 0,
  };
}
