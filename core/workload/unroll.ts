import type { JsonPath } from '../text/json-document';
import { LABEL_KINDS } from './fields';
import type { Repeat, Step, Workload } from './schema';

export interface UnrolledStep {
  index: number;
  step: Step;
  /** Where it stands in the workload's file. */
  path: JsonPath;
}

type Counters = ReadonlyMap<string, number>;

const LABEL_FIELDS = new Set<string>([...LABEL_KINDS, 'as', 'client']);

/** {i}, {i+1}, {i%3}, {i*2+1%8}: multiply, then add, then take the remainder. */
export const COUNTER_PATTERN = /\{([a-z]+)(?:\*(\d+))?([+-]\d+)?(?:%([1-9]\d*))?\}/gi;

/** The steps in the order in which they run, with repeat counters filled into their labels. */
export function* unrollSteps(workload: Workload): Generator<UnrolledStep> {
  let index = 0;

  function* walk(
    steps: (Step | Repeat)[],
    parent: JsonPath,
    counters: Counters,
  ): Generator<UnrolledStep> {
    for (const [position, step] of steps.entries()) {
      const path = [...parent, 'steps', position];
      if (step.op !== 'repeat') {
        yield { index: index++, step: counters.size ? fillLabels(step, counters) : step, path };
      } else if (countSteps(step.steps) > 0) {
        for (let round = 0; round < step.times; round++) {
          yield* walk(step.steps, path, new Map(counters).set(step.counter, round));
        }
      }
    }
  }

  yield* walk(workload.steps, [], new Map());
}

/** How many steps will run, without unrolling them. */
export function countSteps(steps: (Step | Repeat)[]): number {
  return steps.reduce(
    (sum, step) => sum + (step.op === 'repeat' ? step.times * countSteps(step.steps) : 1),
    0,
  );
}

function fillLabels<Value>(value: Value, counters: Counters, field = ''): Value {
  if (typeof value === 'string') {
    return LABEL_FIELDS.has(field) ? (fillCounters(value, counters) as Value) : value;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value))
    return value.map((item: unknown) => fillLabels(item, counters, field)) as Value;
  const filled = { ...value };
  for (const key in filled) filled[key] = fillLabels(filled[key], counters, key);
  return filled;
}

function fillCounters(text: string, counters: Counters): string {
  if (!text.includes('{')) return text;
  return text.replace(
    COUNTER_PATTERN,
    (whole, name: string, factor?: string, addend?: string, modulus?: string) => {
      const round = counters.get(name);
      if (round === undefined) return whole;
      const value = round * Number(factor ?? 1) + Number(addend ?? 0);
      const divisor = Number(modulus);
      return String(modulus ? ((value % divisor) + divisor) % divisor : value);
    },
  );
}
