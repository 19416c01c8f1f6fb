import type { Profile } from '../../../formats/profile/schema';
import { describeBound, findBinding, isWorking, whyUnbound, type Binding } from '../binding';
import type { DoctorFacts } from '../facts';
import { G2D, G2D_V3_COMPATIBLE, G2D_V4_COMPATIBLE } from '../hardware';
import { isOn } from '../kconfig/fragment';
import { absent, missing, passed, type Problem, type CheckResult } from '../check-result';
import { hasExynosDrm, NO_EXYNOS_DRM } from './buffers';
import { checkUnlistedBlock } from './unlisted';

const ROUTES = {
  drm: { name: 'DRM', option: 'DRM_EXYNOS_G2D', driver: 'exynos-drm-g2d' },
  v4l2: { name: 'V4L2', option: 'VIDEO_SAMSUNG_S5P_G2D', driver: 's5p-g2d' },
};
type Route = keyof typeof ROUTES;

/** The Exynos4210's engine, which the DRM driver was not written for. */
function isVersion3(facts: DoctorFacts, profile: Profile, { nodes: [node] }: Binding): boolean {
  if (node) return node.compatible.includes(G2D_V3_COMPATIBLE);
  const socs = facts.compatible.filter((name) => name.startsWith('samsung,exynos'));
  return socs.length ? socs.includes('samsung,exynos4210') : profile.soc === 'exynos4210';
}

function hasDrmDriver(facts: DoctorFacts): boolean {
  return isOn(facts, ROUTES.drm.option) || facts.platformDrivers.includes(ROUTES.drm.driver);
}

/** In early kernels both drivers are called s5p-g2d, but no kernel has both. */
function boundRoute(facts: DoctorFacts, binding: Binding): Route | null {
  if (!isWorking(binding)) return null;
  const isV4l2 = binding.bound[0]?.driver === ROUTES.v4l2.driver && !hasDrmDriver(facts);
  return isV4l2 ? 'v4l2' : 'drm';
}

const USE_V4L2: Problem = {
  cause: 'wrong-driver',
  finding: "The DRM driver is built, but only the V4L2 one can drive the Exynos4210's engine.",
  remedy: 'Build the V4L2 driver in its place: a kernel can have only one of them.',
  settings: [{ option: ROUTES.v4l2.option }],
};

export function checkG2d(facts: DoctorFacts, profile: Profile): CheckResult {
  const binding = findBinding(facts, G2D);
  const bound = boundRoute(facts, binding);
  const wanted = profile.g2d?.route;
  if (!wanted) return checkUnlistedBlock(facts, binding) ?? absent();

  const isOld = isVersion3(facts, profile, binding);
  const route = isOld ? 'v4l2' : wanted;
  const unreachable: Problem = {
    cause: 'differs-from-profile',
    finding: "The profile names the DRM route, which cannot reach the Exynos4210's engine.",
    remedy: 'Set g2d.route to "v4l2" in the profile.',
  };
  const mismatch = route === wanted ? [] : [unreachable];

  if (!bound) {
    const { option, driver } = ROUTES[route];
    const compatible = [isOld ? G2D_V3_COMPATIBLE : G2D_V4_COMPATIBLE];
    const found = whyUnbound(facts, { ...G2D, compatible, driver, options: [option] }, binding);
    const rival = isOld && hasDrmDriver(facts) ? [USE_V4L2] : [];
    return missing('failed', [...rival, ...found, ...mismatch]);
  }

  const finding = `${ROUTES[bound].name} route: ${describeBound(binding)}`;
  if (bound === 'drm' && isOld) return missing('failed', [USE_V4L2, ...mismatch], finding);
  if (bound === 'drm' && !hasExynosDrm(facts)) return missing('failed', [NO_EXYNOS_DRM], finding);
  if (bound === wanted) return passed(finding);
  const otherRoute: Problem = {
    cause: 'wrong-driver',
    finding: `The profile names the ${ROUTES[wanted].name} route, and a kernel has only one.`,
    remedy: `Rebuild with the fragment, or set g2d.route to "${bound}" in the profile.`,
    settings: [{ option: ROUTES[wanted].option }],
  };
  return missing('warning', mismatch.length ? mismatch : [otherRoute], finding);
}

/** Null where there is no hazard. */
export function checkG2dHazard(facts: DoctorFacts, profile: Profile): CheckResult | null {
  const binding = findBinding(facts, G2D);
  if (!hasDrmDriver(facts) || !hasExynosDrm(facts) || isWorking(binding)) return null;
  const couldBind = profile.g2d?.route === 'drm' && !isVersion3(facts, profile, binding);
  const cure = couldBind ? 'it is bound' : 'the kernel is built without it';
  return missing('warning', [
    {
      cause: 'wrong-driver',
      finding:
        'The DRM G2D driver is built but has no device. G2D_GET_VER still answers 4.1, and ' +
        'a command list would make the kernel dereference a null pointer.',
      remedy: `Run no program that uses its ioctls, such as exynos_fimg2d_test, until ${cure}.`,
      settings: couldBind ? [] : [{ option: ROUTES.drm.option, value: 'n' }],
    },
  ]);
}
