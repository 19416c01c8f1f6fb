import {
  compareOps,
  compareTimings,
  type OperationResult,
  type SizeTiming,
} from '../analysis/probe-results/results';
import { formatBytes } from '../base/units';
import { SIDE_NAMES, type SideName } from './api/state';

type Pair<Value> = Record<SideName, Value | null>;

export type PairedSize = Pair<SizeTiming> & Pick<SizeTiming, 'variant' | 'bytes'>;

export interface PairedOperation extends Pair<OperationResult> {
  op: string;
  sizes: PairedSize[];
}

/** Sets each item beside its like from the other side. `first` is whichever of the two exists. */
function pairUp<Item>(lists: Pair<Item[]>, compare: (a: Item, b: Item) => number) {
  const all = SIDE_NAMES.flatMap((side) => lists[side] ?? []).sort(compare);
  return all
    .filter((item, at) => at === 0 || compare(all[at - 1]!, item) !== 0)
    .map((first) => {
      const like = (items: Item[] | null) => items?.find((item) => compare(item, first) === 0);
      return { first, left: like(lists.left) ?? null, right: like(lists.right) ?? null };
    });
}

export function pairOperations(results: Pair<OperationResult[]>): PairedOperation[] {
  return pairUp(results, (a, b) => compareOps(a.op, b.op)).map(({ first, left, right }) => {
    const timings = { left: left?.timings ?? null, right: right?.timings ?? null };
    const sizes = pairUp(timings, compareTimings).map(({ first: { variant, bytes }, ...sides }) => {
      return { variant, bytes, ...sides };
    });
    return { op: first.op, left, right, sizes };
  });
}

/** What to chart until the user chooses: the operation with the most timings. */
export function mostTelling(operations: PairedOperation[]): PairedOperation | undefined {
  return operations.toSorted((a, b) => b.sizes.length - a.sizes.length)[0];
}

export function formatRate(bytesPerSecond: number): string {
  return `${formatBytes(bytesPerSecond)}/s`;
}
