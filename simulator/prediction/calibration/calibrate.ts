import { median } from '#core/base/median';
import { UserError } from '#core/base/errors';
import { namesOfCalibration } from '#core/formats/profile/calibrated';
import type { Profile, TimingName } from '#core/formats/profile/schema';
import {
  caveatsOf,
  whyNothingWasFitted,
  type Calibration,
  type FittedParameter,
  type HeldOutError,
} from '#core/analysis/what-if/calibration';
import { fitParameters } from './fit';
import { G2D_PACES } from './formulas';
import type { Sample, Timing } from './sample';
import type { Family, SampleCollector } from './samples';

/** What each family of samples may change. Each is fitted on top of those before it. */
const CANDIDATES: Record<Family, TimingName[]> = {
  memory: [
    'ioctlUs',
    'primeExportUs',
    'primeImportUs',
    'cmaAllocUs',
    'cmaPerPageUs',
    'migratePerPageUs',
    'zeroMBps',
  ],
  pp: ['gpuJobUs', 'ppFragmentCycles', 'ppTileCycles', 'ppVertexCycles', 'ppTileLatencyUs'],
  gp: ['gpSetupUs', 'gpVertexCycles', 'gpTileCycles', 'gpVertexLatencyNs'],
  g2d: ['g2dJobUs', ...Object.values(G2D_PACES), 'userptrPinPerPageUs'],
};
const FAMILIES = Object.keys(CANDIDATES) as Family[];

/**
 * Where several parameters explain a capture equally well, these are left alone first, in this
 * order. Scenes that differ only in size then tell the cost of a tile, and a capture made at one
 * clock is taken to follow the clock.
 */
const LEFT_ALONE_FIRST: TimingName[] = [
  'ppVertexCycles',
  'ppFragmentCycles',
  'ppTileLatencyUs',
  'gpTileCycles',
  'gpVertexLatencyNs',
];

const SIGNIFICANT_DIGITS = 4;
/** Keeps the error finite for a profile that gives a call no cost. */
const LEAST_TIME_US = 0.001;

/**
 * Makes a new profile whose timing fits the samples.
 * @param source Names the capture in each fitted parameter.
 * @throws UserError if they determine no parameter.
 */
export function calibrate(
  collector: SampleCollector,
  profile: Profile,
  source: string,
): Calibration {
  const timing = { ...profile.timing };
  const parameters: FittedParameter[] = [];
  const undetermined: TimingName[] = [];
  for (const family of FAMILIES) {
    const seen = collector.samplesOf(family).filter(({ isHeldOut }) => !isHeldOut);
    const result = fitParameters(timing, CANDIDATES[family], seen, LEFT_ALONE_FIRST);
    for (const { name, before, ...exact } of result.fitted) {
      const after = Number(exact.after.toPrecision(SIGNIFICANT_DIGITS));
      const uncertainty = Number(exact.uncertainty.toPrecision(2));
      timing[name] = { value: after, origin: 'calibrated', source };
      parameters.push({ name, before, after, uncertainty });
    }
    undetermined.push(...result.undetermined);
  }

  const samples = FAMILIES.flatMap((family) => collector.samplesOf(family));
  const basis = {
    samples: samples.length,
    sceneSizes: collector.sceneSizes.size,
    gpuResets: collector.resets.count,
  };
  if (parameters.length === 0) throw new UserError(whyNothingWasFitted(basis));
  const errors = heldOutErrors(samples, profile.timing, timing);
  // Times for a GPU are of no use in a profile that has none.
  const { gpu, drmDevices } =
    !profile.gpu && collector.sceneSizes.size > 0 ? collector.board : profile;
  const calibrated = { ...profile, ...namesOfCalibration(profile), gpu, drmDevices, timing };
  const caveats = caveatsOf(basis, undetermined);
  return { profile: calibrated, parameters, undetermined, errors, caveats };
}

function heldOutErrors(samples: Sample[], before: Timing, after: Timing): HeldOutError[] {
  const measures = [...new Set(samples.map(({ measure }) => measure))].sort();
  return measures.flatMap((measure) => {
    const own = samples.filter((sample) => sample.measure === measure);
    const heldOut = own.filter(({ isHeldOut }) => isHeldOut);
    if (heldOut.length === 0) return [];
    const errorOf = (timing: Timing) => median(heldOut.map((sample) => missOf(sample, timing)));
    return {
      measure,
      fittedSamples: own.length - heldOut.length,
      heldOutSamples: heldOut.length,
      medianUs: median(heldOut.map(({ measuredUs }) => measuredUs)),
      errorBefore: errorOf(before),
      errorAfter: errorOf(after),
    };
  });
}

/** Half the true time is as far off as twice. A plain relative error would flatter a fast profile. */
function missOf({ predictUs, measuredUs }: Sample, timing: Timing): number {
  const predictedUs = Math.max(LEAST_TIME_US, predictUs(timing));
  return Math.max(predictedUs / measuredUs, measuredUs / predictedUs) - 1;
}
