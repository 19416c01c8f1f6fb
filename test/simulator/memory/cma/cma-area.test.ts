import { expect, test } from 'vitest';
import { CmaArea } from '#simulator/memory/cma/cma-area';

const areaOf = (pages, usedRuns = []) =>
  new CmaArea({ name: 'a', basePfn: 0x400, pages, usedRuns });
const movable = { isPinned: () => false, migrate: () => true };
const pinned = { ...movable, isPinned: () => true };

test('32 MiB holds four 1080p frames, and three beside the atomic pool', () => {
  const place = (area) => [1, 2, 3, 4].map(() => area.allocate(2025, 8).page);
  expect(place(areaOf(8192))).toEqual([0, 2048, 4096, 6144]);
  expect(place(areaOf(8192, [{ page: 0, pages: 64 }]))).toEqual([256, 2304, 4352, null]);
});

test('a run that it started with can be released and reused', () => {
  const area = areaOf(1024, [{ page: 0, pages: 1024 }]);
  area.release(256, 256);
  expect(area.allocate(200, 8).page).toBe(256);
  expect(area.largestFreePages).toBe(56);
});

test('the search resumes one alignment step past a busy candidate', () => {
  const area = areaOf(2048);
  area.placeMovable(10, movable);
  area.placeMovable(300, pinned);
  area.placeMovable(600, movable);
  const result = area.allocate(512, 8);
  expect(result).toEqual({ page: 512, error: null, busyPages: [0, 256], migratedPages: 2 });
  expect([area.usedPages, area.movablePages, area.idlePages]).toEqual([512, 1, 1535]);
});

test('EBUSY means that holes would not move, and ENOMEM no hole or nowhere to migrate to', () => {
  const area = areaOf(1024);
  area.placeMovable(500, pinned);
  expect(area.allocate(1024, 8).error).toBe('EBUSY');
  expect(area.allocate(1025, 8).error).toBe('ENOMEM');
  area.placeMovable(0, { ...movable, migrate: () => false });
  expect(area.allocate(4, 2).error).toBe('ENOMEM');
  expect(area.usedPages).toBe(0);
});
