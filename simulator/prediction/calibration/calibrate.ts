import { UserError } from '#core/base/errors';
import type { Profile, TimingName } from '#core/formats/profile/schema';
import type {
  Calibration,
  FittedParameter,
  HeldOutError,
} from '#core/analysis/what-if/calibration';
import { fitParameters } from './fit';
import { G2D_PACES } from './formulas';
import { median, type Sample, type Timing } from './sample';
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
const ID_SUFFIX = '-calibrated';
const NAME_SUFFIX = ', calibrated';
/** Leaves room in an id for the suffix, and for a number after it. */
const MAX_ID_STEM_LENGTH = 80;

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
  const samples: Sample[] = [];
  for (const [family, candidates] of Object.entries(CANDIDATES)) {
    const own = collector.samplesOf(family as Family);
    const seen = own.filter(({ isHeldOut }) => !isHeldOut);
    const result = fitParameters({ ...timing }, candidates, seen, LEFT_ALONE_FIRST);
    for (const { name, before, after, uncertainty } of result.fitted) {
      const value = Number(after.toPrecision(SIGNIFICANT_DIGITS));
      timing[name] = { value, origin: 'calibrated', source };
      parameters.push({
        name,
        before,
        after: value,
        uncertainty: Number(uncertainty.toPrecision(2)),
      });
    }
    undetermined.push(...result.undetermined);
    samples.push(...own);
  }
  if (parameters.length === 0) {
    throw new UserError(
      `This holds ${samples.length ? 'too few' : 'no'} timed requests, calls or jobs to fit. ` +
        'Run a workload on the board, such as "origen-bench run calibration --target T --out FILE" ' +
        '(calibration-gpu for the GPU), or save a trace with cma_alloc_start and cma_alloc_finish enabled.',
    );
  }
  const id = withSuffix(profile.id.slice(0, MAX_ID_STEM_LENGTH), ID_SUFFIX);
  const name = withSuffix(profile.name, NAME_SUFFIX);
  const errors = heldOutErrors(samples, profile.timing, timing);
  // Times for a GPU are of no use in a profile that has none.
  const { gpu, drmDevices } = !profile.gpu && collector.hasJobs ? collector.board : profile;
  const fitted = { ...profile, id, name, gpu, drmDevices, timing };
  return { profile: fitted, parameters, undetermined, errors };
}

function withSuffix(text: string, suffix: string): string {
  return text.split(suffix)[0] + suffix;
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
