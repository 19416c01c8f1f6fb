import { USUAL_REFRESH_HZ } from '../../base/units';
import { ABSENT, type BoardReport } from '../../formats/events/board';
import { gpuSchema, type GpuProfile } from '../../formats/profile/gpu';
import { mediaFields } from '../../formats/profile/media';
import type { Profile } from '../../formats/profile/schema';
import { MALI_400_MP4_PP_COUNT, modelFor, SOCS } from '../../formats/profile/socs';

/** For a display whose modes the kernel has not read yet, and that the profile does not know. */
const USUAL_MODE = { width: 1920, height: 1080, refreshHz: USUAL_REFRESH_HZ };

export function fitDevices(profile: Profile, report: BoardReport): Profile {
  const gpu = fitGpu(profile, report.gpu);
  return {
    ...profile,
    gpu,
    drmDevices: report.drmDevices ?? impliedDrmDevices(profile, report),
    systemMmu: report.systemMmu ?? profile.systemMmu,
    g2d: fitG2d(profile, report.g2d),
    display: fitDisplay(profile, report.display),
  };
}

function impliedDrmDevices({ drmDevices }: Profile, { gpu }: BoardReport): Profile['drmDevices'] {
  if (!gpu) return drmDevices;
  const others = drmDevices.filter((device) => device !== 'lima');
  return gpu !== ABSENT && gpu.driver === 'lima' ? [...others, 'lima'] : others;
}

/** Lays each reported value over the assumed one, unless it is beyond what a profile can hold. */
function overlay<Value extends object>(
  assumed: Value,
  reported: object,
  schema: { safeParse(value: unknown): { success: boolean } },
): Value {
  let fitted = assumed;
  for (const [field, value] of Object.entries(reported)) {
    const candidate = { ...fitted, [field]: value as unknown };
    if (value !== undefined && schema.safeParse(candidate).success) fitted = candidate;
  }
  return fitted;
}

function fitGpu(profile: Profile, reported: BoardReport['gpu']): GpuProfile | null {
  if (!reported) return profile.gpu;
  if (reported === ABSENT) return null;
  return overlay(assumedGpu(profile, reported.driver), reported, gpuSchema);
}

/** Another driver shares only the hardware with the profile's. */
function assumedGpu({ gpu, soc }: Profile, driver: GpuProfile['driver']): GpuProfile {
  if (gpu?.driver === driver) return gpu;
  const stepsMhz = gpu?.clocksMhz ?? SOCS[modelFor(soc)].gpuMhz;
  return {
    driver,
    ppCount: gpu?.ppCount ?? MALI_400_MP4_PP_COUNT,
    // Vendor kernels have no devfreq, and set one clock.
    clocksMhz: driver === 'vendor' ? stepsMhz.slice(-1) : stepsMhz,
  };
}

function fitG2d({ g2d, soc }: Profile, reported: BoardReport['g2d']): Profile['g2d'] {
  if (!reported) return g2d;
  if (reported === ABSENT) return null;
  const assumed = g2d ?? { route: reported.route, clockMhz: SOCS[modelFor(soc)].g2dMhz };
  return overlay(assumed, reported, mediaFields.g2d);
}

function fitDisplay({ display }: Profile, reported: BoardReport['display']): Profile['display'] {
  if (!reported) return display;
  if (reported === ABSENT) return null;
  const assumed = display ?? { controller: reported.controller, ...USUAL_MODE };
  return overlay(assumed, reported, mediaFields.display);
}
