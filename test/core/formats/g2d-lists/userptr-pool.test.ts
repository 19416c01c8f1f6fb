import { expect, test } from 'vitest';
import { MIB } from '#core/base/units';
import { UserptrPool } from '#core/formats/g2d-lists/userptr-pool';

const at = (address, mebibytes) => ({ address, bytes: mebibytes * MIB });

/** Returns whether it was a hit. */
function useOnce(pool, file, userptr) {
  const { isHit, release } = pool.use(file, userptr, () => ({ unmap() {} }));
  release();
  return isHit;
}

test('a userptr is a hit only on its own file, and only if it joined the pool', () => {
  const pool = new UserptrPool();
  const twice = (file, userptr) => [useOnce(pool, file, userptr), useOnce(pool, file, userptr)];
  expect(twice('a', at(1, 30))).toEqual([false, true]);
  expect(twice('b', at(1, 30))).toEqual([false, true]);
  expect(twice('a', at(2, 4))).toEqual([false, false]);
  pool.close('b');
  expect(twice('a', at(2, 4))).toEqual([false, true]);
});

test('it foresees a userptr that would be left outside', () => {
  const pool = new UserptrPool();
  useOnce(pool, 'a', at(1, 30));
  expect(pool.wouldSpill('a', [at(1, 30), at(2, 30), at(2, 30)])).toBe(false);
  expect(pool.wouldSpill('a', [at(2, 30), at(3, 4)])).toBe(true);
  expect(pool.wouldSpill('a', [at(1, 1)])).toBe(true);
});
