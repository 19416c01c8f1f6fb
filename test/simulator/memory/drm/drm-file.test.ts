import { expect, test } from 'vitest';
import { shippedProfile, shippedWorkload, simulate } from '../../support';

const create = (as, client = 'app', bytes = '1M') => ({ op: 'gem.create', client, bytes, as });
const share = (handle, as) => ({ op: 'prime.export', handle, as });
const receive = (fd, client, as?) => ({ op: 'prime.import', fd, client, as });
const last = (steps, profile?) => simulate(steps, profile).steps.at(-1);

test('a mapping keeps its whole file open, with every handle', () => {
  const { steps } = simulate([
    create('a'),
    create('b'),
    { op: 'gem.mmap', handle: 'a', bytes: '4K', as: 'm' },
    { op: 'client.close', client: 'app' },
    { op: 'munmap', map: 'm' },
  ]);
  expect(steps.slice(3).map(({ cmaUsedPages }) => cmaUsedPages)).toEqual([592, 80]);
});

test("an offset must be an object's first page, and the file must have a handle to it", () => {
  const map = (offset) => [
    create('mine'),
    create('theirs', 'other'),
    { op: 'gem.mmap', handle: 'mine', bytes: '4K', offset },
  ];
  expect(last(map('4K')).error).toBe('EINVAL');
  expect(last(map('1M')).error).toBe('EACCES');
  expect(last(map('1M'), shippedProfile('origen-linaro-3.7')).error).toBeNull();
});

test('a stale label reaches whatever now has its number', () => {
  const { steps } = simulate([
    create('old'),
    share('old', 'oldFd'),
    { op: 'fd.close', fd: 'oldFd' },
    receive('oldFd', 'app'),
    { op: 'gem.close', handle: 'old' },
    create('new'),
    share('old', 'newFd'),
    receive('oldFd', 'app'),
  ]);
  expect(steps[3].error).toBe('EBADF');
  expect(steps.at(-1)).toMatchObject({ error: null, handle: 1 });
});

test('the label of a failed step leads nowhere, whatever it held before', () => {
  const { steps } = simulate([
    create('h'),
    create('h', 'app', '0'),
    share('h', 'fd'),
    { op: 'gem.flink', handle: 'h', as: 'n' },
    { op: 'gem.open', client: 'app', name: 'n' },
    { op: 'gem.close', handle: 'h' },
    { op: 'fd.close', fd: 'fd' },
  ]);
  const errors = steps.slice(2).map(({ error }) => error);
  expect(errors).toEqual(['ENOENT', 'ENOENT', 'ENOENT', 'EINVAL', 'EBADF']);
});

test('contents travel with a shared buffer, and imports say whether they crossed devices', () => {
  const { steps, of } = simulate(shippedWorkload('prime-sharing'));
  const imports = steps.filter(({ op }) => op === 'prime.import').slice(0, 3);
  expect(imports.map(({ variant }) => variant)).toEqual(['self', 'foreign', 'foreign']);
  expect(steps.find(({ op }) => op === 'map.check').verified).toBe(true);
  const lastDrop = of('buffer.drop').findLast(({ buffer }) => buffer === 1);
  expect(lastDrop).toMatchObject({ kind: 'attachment', holder: 'vgem' });
});

test('a check fails past the part that was filled', () => {
  const step = last([
    { op: 'heap.alloc', bytes: '8K', as: 'fd' },
    { op: 'fd.mmap', fd: 'fd', bytes: '4K', as: 'half' },
    { op: 'fd.mmap', fd: 'fd', bytes: '8K', as: 'whole' },
    { op: 'map.fill', map: 'half', pattern: 1 },
    { op: 'map.check', map: 'whole', pattern: 1 },
  ]);
  expect(step.verified).toBe(false);
});

test('Exynos imports scattered memory only behind a System MMU, and never maps an import', () => {
  const steps = [
    { op: 'client.open', client: 'v', device: 'vgem' },
    create('h', 'v'),
    share('h', 'fd'),
    receive('fd', 'app', 'imported'),
  ];
  const withMmu = shippedProfile('origen-mainline');
  expect(last(steps).error).toBe('EINVAL');
  expect(last(steps, withMmu)).toMatchObject({ error: null, variant: 'foreign', bytes: 1 << 20 });
  const map = { op: 'gem.mmap', handle: 'imported', bytes: '4K' };
  expect(last([...steps, map], withMmu).error).toBe('EINVAL');
});

test('an import is exported as the original dma-buf', () => {
  const step = last([
    create('h'),
    share('h', 'fd'),
    { op: 'client.open', client: 'v', device: 'vgem' },
    receive('fd', 'v', 'imported'),
    share('imported', 'again'),
    receive('again', 'app'),
  ]);
  expect(step).toMatchObject({ handle: 1, variant: 'self' });
});

test('3.7 cannot map an Exynos dma-buf', () => {
  const steps = [create('h'), share('h', 'fd'), { op: 'fd.mmap', fd: 'fd', bytes: '4K' }];
  expect(last(steps, shippedProfile('origen-linaro-3.7')).error).toBe('ENOTTY');
});
