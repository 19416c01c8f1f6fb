import { expect, test } from 'vitest';
import { surveyBoard } from '#electron/board/survey/survey';
import { standInBoard } from '../stand-in-board';

const bound = (driver, device) => ({ [`sys/bus/platform/drivers/${driver}/${device}/uevent`]: '' });
const DRM = bound('exynos-drm', 'exynos-drm');
const OLD_NAME = bound('s5p-g2d', '12800000.g2d');
const NODES = {
  'sys/class/video4linux/video0/name': 's5p-mfc-dec\n',
  'sys/class/video4linux/video12/name': 's5p-g2d\n',
};
const behindMmu = { 'sys/bus/platform/drivers/exynos-drm-g2d/10800000.g2d/iommu_group': '' };

test.each([
  ['a driver with no device', '6.1', { ...DRM, ...bound('exynos-drm-g2d', 'module') }, null, null],
  ['the DRM driver', '6.1', { ...DRM, ...behindMmu }, 'drm', null],
  ['the V4L2 driver', '3.7', { ...DRM, ...OLD_NAME, ...NODES }, 'v4l2', '/dev/video12'],
  ['the DRM driver under its old name', '4.1', { ...DRM, ...OLD_NAME }, 'drm', null],
  ['the V4L2 driver without its node', '6.1', { ...DRM, ...OLD_NAME }, 'v4l2', null],
])('the survey recognises %s', async (_, kernel, files, g2dRoute, g2dVideoPath) => {
  const { shell, root } = await standInBoard({ ...files, 'proc/sys/kernel/osrelease': kernel });
  const g2dHasSystemMmu = Object.keys(files).some((path) => path.endsWith('iommu_group'));
  const facts = await surveyBoard(shell, { root });
  expect(facts).toMatchObject({ g2dRoute, g2dVideoPath, g2dHasSystemMmu, g2dWasReset: false });
});
