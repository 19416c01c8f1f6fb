import type { Profile } from '../../../formats/profile/schema';
import { kernelSince, type DoctorFacts } from '../facts';
import { isOn } from '../kconfig/fragment';
import { withoutPrefix } from '../kconfig/options';
import {
  kernelBuildProblems,
  deviceFileProblems,
  listOf,
  optionsOff,
  whyNotBuilt,
} from '../problems';
import { driverProbeProblems } from '../driver-probe-problems';
import { absent, missing, passed, type Problem, type CheckResult } from '../check-result';
import { NO_CMA } from './debugging';

/** Exynos DRM makes no card without one of these. VIDI is a virtual one. */
const DISPLAY_OPTIONS = ['DRM_EXYNOS_FIMD', 'DRM_EXYNOS_MIXER', 'DRM_EXYNOS_VIDI'];
const EXYNOS_DEVICE = 'exynos-drm';
const DRM_COMPONENT = /\.(fimd|mixer|hdmi|dsi|g2d)$|^exynos-drm/;

export const NO_EXYNOS_DRM: Problem = {
  cause: 'prerequisite',
  finding: 'Exynos DRM is not up.',
  remedy: 'Fix Exynos DRM first.',
};

function cardPath({ drmCards }: DoctorFacts, parent: string): string | null {
  const card = drmCards.find(({ device }) => device.replace(/\.\d+$/, '') === parent);
  return card ? `/dev/dri/${card.name}` : null;
}

export function hasExynosDrm(facts: DoctorFacts): boolean {
  return cardPath(facts, EXYNOS_DEVICE) !== null;
}

function openable(facts: DoctorFacts, paths: string[]): CheckResult {
  const problems = deviceFileProblems(facts, paths);
  return problems.length ? missing('failed', problems) : passed(listOf(paths));
}

export function checkDrm(facts: DoctorFacts, profile: Profile): CheckResult {
  const path = cardPath(facts, EXYNOS_DEVICE);
  if (path) return openable(facts, [path]);
  if (!profile.drmDevices.includes('exynos')) return absent();
  return missing('failed', whyNoExynosCard(facts, profile));
}

function whyNoExynosCard(facts: DoctorFacts, profile: Profile): Problem[] {
  const named = profile.devices.flatMap(({ config }) => config.map(withoutPrefix));
  const display =
    DISPLAY_OPTIONS.find((option) => isOn(facts, option)) ??
    DISPLAY_OPTIONS.find((option) => named.includes(option)) ??
    'DRM_EXYNOS_VIDI';
  const options = [display, 'DRM_EXYNOS'];
  const build = kernelBuildProblems(facts, options);
  if (build.length) return build;
  if (!facts.config && !facts.platformDrivers.includes(EXYNOS_DEVICE)) {
    return [{ ...optionsOff(options), finding: `The kernel has no ${EXYNOS_DEVICE} driver.` }];
  }

  const probes = facts.devices
    .filter(({ name, driver }) => !driver && DRM_COMPONENT.test(name))
    .flatMap((device) => driverProbeProblems(facts, device));
  const incomplete: Problem = {
    cause: 'prerequisite',
    finding: 'The driver is there, but makes no card until a display and all its parts are bound.',
    remedy: 'Fix the display devices first.',
  };
  return [incomplete, ...probes];
}

export function checkVgem(facts: DoctorFacts, profile: Profile): CheckResult {
  const path = cardPath(facts, 'vgem');
  if (path) return openable(facts, [path]);
  if (!profile.drmDevices.includes('vgem')) return absent();
  const purpose = 'Only workloads that share buffers with a second DRM device need it.';
  return missing('optional', whyNotBuilt(facts, ['DRM_VGEM']), purpose);
}

/** Judged without an ioctl, since that would need a program on the board. */
export function checkPrime(facts: DoctorFacts, profile: Profile): CheckResult {
  const isUp = hasExynosDrm(facts);
  if (!isUp && !profile.drmDevices.includes('exynos')) {
    const others = facts.drmCards.map(({ device }) => device);
    return others.length
      ? { status: 'unknown', finding: `It is not judged for ${listOf(others)}.` }
      : absent();
  }
  const prerequisites = isUp ? [] : [NO_EXYNOS_DRM];
  if (kernelSince(facts, '4.1')) {
    return isUp
      ? passed('Always part of Exynos DRM in this kernel.')
      : missing('failed', prerequisites);
  }

  const options = ['DRM_EXYNOS_DMABUF'];
  const problems = [...kernelBuildProblems(facts, options), ...prerequisites];
  if (problems.length) return missing('failed', problems);
  if (facts.config) return passed('CONFIG_DRM_EXYNOS_DMABUF is on.');
  const finding = 'It takes CONFIG_DRM_EXYNOS_DMABUF, and the configuration cannot be read.';
  return { status: 'unknown', finding };
}

export function checkHeaps(facts: DoctorFacts, profile: Profile): CheckResult {
  // The name of a CMA heap follows its area's, which differs between kernels and device trees.
  const isSystem = (name: string) => name.startsWith('system');
  const lacksCma = profile.heaps.some(({ area }) => area) && facts.heaps.every(isSystem);
  const lacksSystem = profile.heaps.some(({ area }) => !area) && !facts.heaps.some(isSystem);
  if (!lacksCma && !lacksSystem) {
    const paths = facts.heaps.map((name) => `/dev/dma_heap/${name}`);
    return paths.length ? openable(facts, paths) : absent();
  }

  const options = [
    ...(lacksSystem ? ['DMABUF_HEAPS_SYSTEM'] : []),
    ...(lacksCma ? ['DMABUF_HEAPS_CMA'] : []),
  ];
  const problems = kernelBuildProblems(facts, options);
  if (lacksCma && !facts.cmaBytes) problems.push(NO_CMA);
  return missing('failed', problems.length ? problems : whyNotBuilt(facts, options));
}
