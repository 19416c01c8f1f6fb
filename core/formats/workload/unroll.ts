import type { JsonPath } from '../../base/text/json-document';
import { LABEL_KINDS } from './fields';
import type { Repeat, Step, Workload } from './schema';

export interface UnrolledStep {
  index: number;
  step: Step;
  /** Where it stands in the workload's file. */
  path: JsonPath;
}

interface Counter {
  round: number;
}

type Counters = ReadonlyMap<string, Counter>;

/** A step whose labels have been read once, however often it is repeated. */
type Plan =
  { path: JsonPath; fill: () => Step } | { counter: Counter; times: number; body: Plan[] };

const LABEL_FIELDS = new Set<string>([...LABEL_KINDS, 'as', 'client']);

/** {i}, {i+1}, {i%3}, {i*2+1%8}: multiply, then add, then take the remainder. */
const COUNTER_PATTERN = /\{([a-z]+)(?:\*(\d+))?([+-]\d+)?(?:%([1-9]\d*))?\}/gi;

/** The steps in the order in which they run, with repeat counters filled into their labels. */
export function* unrollSteps(workload: Workload): Generator<UnrolledStep> {
  // A stack rather than nested generators, which would cost more than the steps themselves.
  const body = planSteps(workload.steps, [], new Map());
  const loops = [{ counter: { round: 0 }, times: 1, body, position: 0 }];
  let index = 0;
  for (let loop = loops.at(-1); loop; loop = loops.at(-1)) {
    const plan = loop.body[loop.position++];
    if (!plan) {
      loop.position = 0;
      if (++loop.counter.round >= loop.times) loops.pop();
    } else if ('fill' in plan) {
      yield { index: index++, step: plan.fill(), path: plan.path };
    } else {
      plan.counter.round = 0;
      loops.push({ ...plan, position: 0 });
    }
  }
}

/** How many steps will run, without unrolling them. */
export function countSteps(steps: (Step | Repeat)[]): number {
  return steps.reduce(
    (sum, step) => sum + (step.op === 'repeat' ? step.times * countSteps(step.steps) : 1),
    0,
  );
}

function planSteps(steps: (Step | Repeat)[], parent: JsonPath, counters: Counters): Plan[] {
  return steps.flatMap((step, position): Plan | [] => {
    const path = [...parent, 'steps', position];
    if (step.op !== 'repeat') {
      const fill = counters.size > 0 ? planValue(step, counters) : null;
      return { path, fill: (fill as (() => Step) | null) ?? (() => step) };
    }
    if (step.times === 0) return [];
    const counter = { round: 0 };
    const body = planSteps(step.steps, path, new Map(counters).set(step.counter, counter));
    return body.length > 0 ? { counter, times: step.times, body } : [];
  });
}

/** Makes the value for the present rounds. Null for one that no counter changes. */
function planValue(value: unknown, counters: Counters, field = ''): (() => unknown) | null {
  if (typeof value === 'string') return LABEL_FIELDS.has(field) ? planLabel(value, counters) : null;
  if (typeof value !== 'object' || value === null) return null;
  if (Array.isArray(value)) {
    const fills = value.map((item) => planValue(item, counters, field));
    return fills.some(Boolean)
      ? () => fills.map((fill, at): unknown => fill?.() ?? value[at])
      : null;
  }
  const changing = Object.entries(value).flatMap(([key, item]) => {
    const fill = planValue(item, counters, key);
    return fill ? { key, fill } : [];
  });
  if (changing.length === 0) return null;
  return () => {
    const filled: Record<string, unknown> = { ...value };
    for (const { key, fill } of changing) filled[key] = fill();
    return filled;
  };
}

function planLabel(label: string, counters: Counters): (() => string) | null {
  const parts: (() => string)[] = [];
  let doneLength = 0;
  for (const match of label.matchAll(COUNTER_PATTERN)) {
    const [whole, name = '', factor = 1, addend = 0, modulus] = match;
    const counter = counters.get(name);
    if (!counter) continue;
    const before = label.slice(doneLength, match.index);
    const [times, plus, divisor] = [Number(factor), Number(addend), Number(modulus)];
    parts.push(() => {
      const value = counter.round * times + plus;
      return before + String(modulus ? ((value % divisor) + divisor) % divisor : value);
    });
    doneLength = match.index + whole.length;
  }
  if (parts.length === 0) return null;
  const rest = label.slice(doneLength);
  return () => parts.reduce((text, part) => text + part(), '') + rest;
}
