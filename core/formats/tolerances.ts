import { z } from 'zod';
import { JsonDocument } from '../base/text/json-document';
import { formatVersion } from '../base/text/schema-fields';

const TOLERANCES_VERSION = 1;
export const STEP_FIELDS = ['error', 'handle', 'cmaUsedPages', 'cmaPage', 'verified'] as const;
export type StepField = (typeof STEP_FIELDS)[number];

/** Null reports the difference without judging it. */
function limit(byDefault: number | null) {
  return z.number().nonnegative().nullable().default(byDefault);
}

const tolerancesSchema = z.strictObject({
  version: formatVersion(TOLERANCES_VERSION),
  stepFields: z.array(z.enum(STEP_FIELDS)).default([...STEP_FIELDS]),
  cmaPeakPercent: limit(1),
  cmaFailures: limit(0),
  cmaLatencyPercent: limit(null),
  jobCountPercent: limit(5),
  jobTimePercent: limit(20),
  jobDistance: limit(null),
  frameTimePercent: limit(20),
  missedVsyncs: limit(null),
  faults: limit(0),
  gpuTimeouts: limit(0),
  panics: limit(0),
  /** How many other errors of `analyze`, such as an oops or a hung task, only one side may have. */
  otherErrors: limit(0),
  /** How many warnings of `analyze` the right side may have that the left does not. */
  newWarnings: limit(null),
  /** How many devices that came up on the left may fail to come up on the right. */
  lostDevices: limit(0),
  /** How many events each side may have lost, or hold in a form that cannot be read. */
  lostEvents: limit(0),
  /** How many gaps each side may have in which an unknown number of events was lost. */
  uncountedGaps: limit(0),
  allowUnfinished: z.boolean().default(false),
  /** Shorter times, higher rates and fewer missed vsyncs on the right are then only reported. */
  allowFaster: z.boolean().default(false),
});

export type Tolerances = z.output<typeof tolerancesSchema>;

export const DEFAULT_TOLERANCES = tolerancesSchema.parse({});

export function parseTolerances(text: string, fileName: string): Tolerances {
  return new JsonDocument(text, fileName).validate(tolerancesSchema);
}
