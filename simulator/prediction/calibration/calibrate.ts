import { median } from '#core/base/median';
import { UserError } from '#core/base/errors';
import type { Profile, TimingName } from '#core/formats/profile/schema';
import type {
  Calibration,
  FittedParameter,
  HeldOutError,
} from '#core/analysis/what-if/calibration';
import { fitParameters } from './fit';
import { G2D_PACES } from './formulas';
import { correctionsForMeanDelay } from './mean-delay';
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

/** What every job of a family costs, whatever its work. */
const COSTS_OF_A_JOB = [
  ['pp', 'gpuJobUs'],
  ['gp', 'gpSetupUs'],
] as const;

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

const RESET_JOBS = 'Jobs that ran into a GPU timeout or fault are left out.';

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
  const fitted = new Map<TimingName, FittedParameter>();
  const vague: TimingName[] = [];
  const seenOf = (family: Family) =>
    collector.samplesOf(family).filter(({ isHeldOut }) => !isHeldOut);
  const adopt = (name: TimingName, value: number, error: number) => {
    const after = Number(value.toPrecision(SIGNIFICANT_DIGITS));
    const uncertainty = Number(error.toPrecision(2));
    timing[name] = { value: after, origin: 'calibrated', source };
    fitted.set(name, { name, before: profile.timing[name].value, after, uncertainty });
  };

  for (const family of FAMILIES) {
    const result = fitParameters(timing, CANDIDATES[family], seenOf(family), LEFT_ALONE_FIRST);
    for (const { name, after, uncertainty } of result.fitted) adopt(name, after, uncertainty);
    vague.push(...result.undetermined);
  }
  for (const [family, costOfJob] of COSTS_OF_A_JOB) {
    const costsOfWork = CANDIDATES[family].filter((name) => name !== costOfJob && fitted.has(name));
    const corrections = correctionsForMeanDelay(seenOf(family), timing, costOfJob, costsOfWork);
    for (const { name, added, error } of corrections) {
      const value = Math.max(0, timing[name].value + added);
      if (value === timing[name].value) continue;
      adopt(name, value, Math.hypot(error, fitted.get(name)?.uncertainty ?? 0));
    }
  }

  const parameters = [...fitted.values()];
  const undetermined = vague.filter((name) => !fitted.has(name));
  const samples = FAMILIES.flatMap((family) => collector.samplesOf(family));
  if (parameters.length === 0 && collector.resets.count > 0) {
    throw new UserError(`${RESET_JOBS} Too few others are left to fit. Record lighter scenes.`);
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
  const { gpu, drmDevices } =
    !profile.gpu && collector.sceneSizes.size > 0 ? collector.board : profile;
  const calibrated = { ...profile, id, name, gpu, drmDevices, timing };
  const caveats = caveatsOf(collector, undetermined);
  return { profile: calibrated, parameters, undetermined, errors, caveats };
}

/** What the held-out error cannot show, as its samples come from the same scenes. */
function caveatsOf(collector: SampleCollector, undetermined: TimingName[]): string[] {
  if (collector.sceneSizes.size === 0) return [];
  const caveats = collector.resets.count > 0 ? [RESET_JOBS] : [];
  if (collector.sceneSizes.size === 1) {
    caveats.push('Every scene has one size, so PP times at other sizes are a guess.');
  }
  if (undetermined.includes('ppTileLatencyUs')) {
    caveats.push(
      'These jobs do not tell how much of a PP time follows the clock, so times at other clocks are a guess.',
    );
  }
  return caveats;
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
