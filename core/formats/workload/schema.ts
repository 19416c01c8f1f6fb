import { z } from 'zod';
import { formatVersion } from '../../base/text/schema-fields';
import { defineStep, type LabelKind } from './fields';
import { gpuLabelKinds, gpuSteps } from './gpu-steps';
import { mediaLabelKinds, mediaSteps } from './media-steps';
import { memoryLabelKinds, memorySteps } from './memory-steps';

const WORKLOAD_VERSION = 1;
const MAX_WAIT_MS = 24 * 60 * 60 * 1000;

export const STEP_SCHEMAS = [
  ...memorySteps,
  ...gpuSteps,
  ...mediaSteps,
  defineStep('wait', { ms: z.number().min(0).max(MAX_WAIT_MS) }),
  defineStep('command', { run: z.string().min(1) }).describe(
    "A shell command of the user's, run on a board. The simulator skips it.",
  ),
] as const;

/** A step that does something: any but `repeat`. */
export type Step = z.output<(typeof STEP_SCHEMAS)[number]>;
export type StepOf<Op extends Step['op']> = Extract<Step, { op: Op }>;

export interface Repeat {
  op: 'repeat';
  times: number;
  counter: string;
  steps: (Step | Repeat)[];
}

export const STEP_OPS = [...STEP_SCHEMAS.map((schema) => schema.shape.op.value), 'repeat'];

export const LABEL_KIND_BY_OP = {
  ...memoryLabelKinds,
  ...gpuLabelKinds,
  ...mediaLabelKinds,
} as Partial<Record<string, LabelKind>>;

const steps: z.ZodType<(Step | Repeat)[]> = z.lazy(() => stepList);

const repeat = defineStep('repeat', {
  times: z.number().int().min(0),
  counter: z
    .string()
    .regex(/^[a-zA-Z]+$/, 'expected letters only')
    .default('i'),
  steps,
});

const stepList = z.array(
  z.discriminatedUnion('op', [repeat, ...STEP_SCHEMAS], {
    error: `expected a step whose "op" is one of: ${STEP_OPS.join(', ')}`,
  }),
);

export const workloadSchema = z.strictObject({
  version: formatVersion(WORKLOAD_VERSION),
  name: z.string().min(1).max(200),
  description: z.string().optional(),
  profile: z
    .string()
    .optional()
    .describe('The profile to simulate it on when the user names none.'),
  steps,
});

export type Workload = z.output<typeof workloadSchema>;
