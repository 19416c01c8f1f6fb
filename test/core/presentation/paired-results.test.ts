import { expect, test } from 'vitest';
import { probeResults } from '#core/analysis/probe-results/results';
import { mostTelling, pairOperations } from '#core/presentation/paired-results';
import { made } from '#test/support/events';

const resultsOf = (...steps) =>
  probeResults(steps.map(([op, bytes], index) => made.step(index, { op, bytes })));

test("each size stands beside the other side's, or alone", () => {
  const left = resultsOf(['gem.create', 4096], ['gem.create', 8192], ['prime.export', 4096]);
  const operations = pairOperations({ left, right: resultsOf(['gem.create', 8192]) });
  const { op, sizes } = mostTelling(operations);
  expect(op).toBe('gem.create');
  expect(sizes.map((size) => [size.left?.bytes, size.right?.bytes])).toEqual([
    [4096, undefined],
    [8192, 8192],
  ]);
  expect(operations.find((one) => one.op === 'prime.export').right).toBeNull();
});
