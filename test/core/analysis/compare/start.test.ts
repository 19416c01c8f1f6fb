import { expect, test } from 'vitest';
import { compareCaptures } from '#core/analysis/compare/compare';
import { made, modelOf } from '#test/support/events';

const NO_BITMAP = { type: 'source', timeUs: 0, source: 'cma-bitmap', present: false, detail: '' };

/** A run that takes each of these sizes in turn, after the pages that it found held. */
function run(opening, heldPages, sizes) {
  let used = heldPages;
  const events = sizes.flatMap((pages, index) => {
    const cmaPage = used;
    used += pages;
    return [
      made.alloc(index, 0x1000 + cmaPage, pages),
      made.step(index, { cmaUsedPages: used, cmaPage }),
    ];
  });
  return modelOf([made.area(), ...opening, ...events]);
}

const simulated = (sizes) => run([made.snapshot([{ page: 0, pages: 80 }])], 80, sizes);
const counted = (heldPages) => ({
  type: 'board.report',
  timeUs: 0,
  report: { cmaAreas: [{ name: 'reserved', basePfn: 0x1000, pages: 1024, heldPages }] },
});

test('without a bitmap, a constant offset is one remark and no failure', () => {
  const { passed, steps, checks } = compareCaptures(
    run([NO_BITMAP], 99, [8, 16]),
    simulated([8, 16]),
  );
  expect([passed, steps.differing]).toEqual([true, 0]);
  expect(checks.filter(({ detail }) => detail.includes('19 CMA pages more'))).toMatchObject([
    { status: 'reported', detail: expect.stringContaining('The left side') },
  ]);
  expect(checks.find(({ name }) => name === 'CMA peak')).toMatchObject({ left: 24, right: 24 });
});

test('a step that takes more on one side still differs', () => {
  const { steps } = compareCaptures(run([NO_BITMAP], 99, [8, 32]), simulated([8, 16]));
  expect(steps).toMatchObject({ differing: 1, first: { index: 1 } });
});

test('where counters tell the start, so does the very first step', () => {
  const { steps } = compareCaptures(run([NO_BITMAP, counted(99)], 99, [32]), simulated([8]));
  expect(steps).toMatchObject({ differing: 1, start: { leftPages: 99, offsetPages: -19 } });
});

test('starts that are both known and differ are a difference, and it is explained', () => {
  const live = run([made.snapshot([{ page: 0, pages: 99 }])], 99, [8]);
  const { passed, steps } = compareCaptures(live, simulated([8]));
  expect(passed).toBe(false);
  expect(steps.start.remark).toMatch(/19 CMA pages more before the first step.*--like/);
});
