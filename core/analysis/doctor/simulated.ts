import type { Profile } from '../../formats/profile/schema';
import { formatBytes, formatCount } from '../../base/units';
import { listOf } from './problems';
import type { DoctorReport } from './report';
import { deviceTopics, TOPICS, type ProfileDevice, type TopicId } from './topics';
import { absent, passed, toCheck, type CheckResult } from './check-result';

const NOT_IN_PROFILE = 'The profile has none.';
const ALWAYS_RECORDED = 'Recorded in every run';

/** False where the simulated board lacks it. Topics that only concern a real kernel are left out. */
function featuresOf(profile: Profile): Partial<Record<TopicId, string | false>> {
  const { cma, drmDevices, g2d, gpu, heaps } = profile;
  const areas = cma.areas.filter(({ bytes }) => bytes > 0);
  return {
    model: profile.model,
    kernel: `The rules and messages of Linux ${profile.kernel.version}`,
    memory: `${formatBytes(profile.memory.bytes)} of RAM`,
    cma: listOf(areas.map(({ name, bytes }) => `${formatBytes(bytes)} in "${name}"`)),
    debugfs: 'Its state is read directly',
    tracepoints: ALWAYS_RECORDED,
    'cma-bitmap': areas.length > 0 && ALWAYS_RECORDED,
    bufinfo: ALWAYS_RECORDED,
    drm: drmDevices.includes('exynos') && 'GEM buffers, contiguous or not',
    vgem: drmDevices.includes('vgem') && 'A second DRM device',
    prime: drmDevices.length > 0 && `Export and import on ${listOf(drmDevices)}`,
    heaps: listOf(heaps.map(({ name }) => name)),
    g2d: g2d !== null && `${g2d.route.toUpperCase()} route, at ${g2d.clockMhz} MHz`,
    mali:
      gpu !== null && `The ${gpu.driver} driver, ${formatCount(gpu.ppCount, 'pixel processor')}`,
    'system-mmu': profile.systemMmu && 'Page tables and faults',
  };
}

function simulated(feature: string | false): CheckResult {
  return feature ? passed(`${feature} (simulated)`) : absent(NOT_IN_PROFILE);
}

function simulatedDevice({ display }: Profile, device?: ProfileDevice): CheckResult {
  if (!device) return absent(NOT_IN_PROFILE);
  if (device.role === 'codec') return simulated('Its buffers and bus traffic');
  if (device.role !== 'display' || !display) {
    return { ...absent('The simulator does not model it.'), label: 'not simulated' };
  }
  return simulated(`${display.width}×${display.height} at ${display.refreshHz} Hz`);
}

/** What the profile's simulated board has. */
export function simulatedReport(profile: Profile): DoctorReport {
  const features = featuresOf(profile);
  const general = TOPICS.flatMap((topic) => {
    const feature = features[topic.id];
    return feature === undefined ? [] : toCheck(topic, simulated(feature));
  });
  const devices = deviceTopics(profile).map(({ topic, device }) =>
    toCheck(topic, simulatedDevice(profile, device)),
  );
  return {
    origin: 'simulated',
    target: 'sim',
    model: profile.model,
    kernel: profile.kernel.version,
    profile: { id: profile.id, name: profile.name },
    passed: true,
    checks: [...general, ...devices],
    findings: [],
    nodes: [],
    config: [],
    configSource: null,
  };
}
