import { describe, expect, test } from 'vitest';
import { LogParser } from '#core/reading/log-parser';
import { simulate } from '../support';
import { alloc, carveout, DRIVERS, gpuProfile, scene, wait } from './support';

const FIRST_ADDRESSES = { lima: 0, vendor: 0x10000000 };
const MIB = 1 << 20;

const BUGS = {
  null: [scene({ textures: [{ address: 0 }] })],
  overrun: [alloc('a', '1M'), scene({ vertexData: { buffer: 'a', bytes: '2M' } })],
  smallTarget: [alloc('a', '2M'), scene({ target: { buffer: 'a' } })],
  badList: [alloc('a', '1M'), { op: 'gpu.fault', client: 'app', buffer: 'a', offset: '1M' }],
  endless: [scene({ endlessShader: {} }), scene({ endlessShader: { stage: 'vertex' } })],
};

const READ_ONLY = [alloc('a', '4M', { readOnly: true }), scene({ target: { buffer: 'a' } })];

/** The free comes about half-way through the first frame's PP job. */
const FREED_IN_USE = [
  alloc('a', '1M'),
  scene({ frames: 3, fragmentCost: 50, textures: [{ buffer: 'a' }], background: true }),
  wait(25),
  { op: 'gpu.free', buffer: 'a' },
];

describe.each(DRIVERS)('%s', (driver) => {
  const run = (steps) => simulate(steps, gpuProfile(driver));
  const FIRST_ADDRESS = FIRST_ADDRESSES[driver];

  test('a null pointer fails in the directory, and the next scene is drawn', () => {
    const { of } = run([...BUGS.null, scene()]);
    expect(of('mmu.fault')).toHaveLength(4);
    expect(of('mmu.fault')[0]).toMatchObject({ address: 0, access: 'read', space: 'app', job: 2 });
    expect(of('mmu.fault')[0].walk).toEqual([
      { level: 1, index: 0, entry: 0, meaning: 'not present' },
    ]);
    expect(of('gpu.job').find(({ job }) => job === 2).status).toBe('fault');
    expect(of('gpu.frame')).toHaveLength(1);
  });

  test('an overrun faults at the end of the buffer, as far into the job as that is', () => {
    const { of } = run(BUGS.overrun);
    const [fault, ...others] = of('mmu.fault');
    expect([fault.address, others]).toEqual([FIRST_ADDRESS + MIB, []]);
    expect(fault.unit).toMatch(/gp/i);
    expect(fault.walk[1]).toEqual({ level: 2, index: 256, entry: 0, meaning: 'not present' });
    const [job] = of('gpu.job');
    const wholeUs = run([scene()]).of('gpu.job')[0].runUs;
    expect((fault.timeUs - job.timeUs + job.runUs) / wholeUs).toBeCloseTo(0.5, 1);
  });

  test('a target that is too small faults only on the PP that draws the last band', () => {
    expect(run(BUGS.smallTarget).of('mmu.fault')).toMatchObject([
      { address: FIRST_ADDRESS + 2 * MIB, access: 'write', unit: expect.stringMatching(/3$/) },
    ]);
  });

  test('gpu.fault faults on its first fetch, and is skipped where that would succeed', () => {
    const fault = (fields) => ({ op: 'gpu.fault', client: 'app', ...fields });
    const { of, steps } = run([
      ...BUGS.badList,
      fault({ buffer: 'a', offset: '512K' }),
      fault({ client: 'other', buffer: 'a' }),
      fault({ address: '4G' }),
    ]);
    expect(of('mmu.fault')).toMatchObject([{ address: FIRST_ADDRESS + MIB, space: 'app' }]);
    expect(of('gpu.job')).toMatchObject([{ unit: 'gp', status: 'fault', task: 'app', step: 1 }]);
    expect(steps.slice(1)).toMatchObject([
      { error: null },
      { skipped: expect.stringContaining('is mapped') },
      { error: 'ENOENT' },
      { error: 'EINVAL' },
    ]);
  });

  test("a client cannot reach another's buffer", () => {
    const { steps, of } = run([
      alloc('a', '64M', { client: 'other' }),
      scene({ textures: [{ buffer: 'a' }] }),
      scene({ textures: [{ address: FIRST_ADDRESS + 32 * MIB }] }),
    ]);
    expect(steps[1].error).toBe('ENOENT');
    expect(of('mmu.fault')).toHaveLength(4);
  });

  const logged = { ...BUGS, FREED_IN_USE, ...(driver === 'vendor' && { READ_ONLY }) };
  const cases = ['6.1', '6.12'].flatMap((version) =>
    Object.entries(logged).map(([name, steps]) => [name, version, steps]),
  );
  test.each(cases)('the log of %s on Linux %s reads back', (_, version, steps) => {
    const { events, log } = simulate(steps, gpuProfile(driver, {}, { kernel: { version } }));
    const parsed = [];
    const parser = new LogParser((event) => parsed.push(event));
    log.forEach((text, line) => parser.pushLine(`[ ${line}.000000] ${text}`));
    parser.flush();
    const printed = ({ type, unit, address, device, access, pageTableBase, walk }) => {
      if (type === 'gpu.timeout' || driver === 'lima') return { type, unit, address, device };
      const entries = [walk[0].meaning, walk[1]?.meaning ?? 'not present'];
      return { type, unit, address, access, pageTableBase, entries };
    };
    const incidents = (all) =>
      all.filter(({ type }) => type === 'mmu.fault' || type === 'gpu.timeout').map(printed);
    expect(incidents(events).length).toBeGreaterThan(0);
    // A release build of Linaro's driver logs no timeout.
    const isLogged = ({ type }) => driver === 'lima' || type !== 'gpu.timeout';
    expect(incidents(parsed)).toEqual(incidents(events).filter(isLogged));
  });
});

test('a read-only buffer may be read and not written, but lima has no such thing', () => {
  const faultsOf = (steps, driver) => simulate(steps, gpuProfile(driver)).of('mmu.fault');
  const [fault] = faultsOf(READ_ONLY, 'vendor');
  expect(fault).toMatchObject({ address: FIRST_ADDRESSES.vendor, access: 'write' });
  expect(fault.walk[1].meaning).toMatch(/^page at 0x\w+000, read-only$/);
  expect(faultsOf([READ_ONLY[0], scene({ textures: [{ buffer: 'a' }] })], 'vendor')).toEqual([]);
  expect(faultsOf(READ_ONLY, 'lima')).toEqual([]);
});

test('an overrun into a neighbour meets a guard page, but lima leaves none', () => {
  const steps = BUGS.overrun.toSpliced(1, 0, alloc('b', '1M'));
  expect(simulate(steps, gpuProfile('vendor')).of('mmu.fault')).toMatchObject([
    { address: FIRST_ADDRESSES.vendor + MIB },
  ]);
  expect(simulate(steps, gpuProfile('lima')).of('mmu.fault')).toEqual([]);
});

test('the vendor driver unmaps a freed buffer under the running job', () => {
  const FIRST_ADDRESS = FIRST_ADDRESSES.vendor;
  const { of } = simulate(FREED_IN_USE, gpuProfile('vendor'));
  const [fault] = of('mmu.fault');
  expect(fault.job).toBe(2);
  expect(fault.timeUs).toBeGreaterThan(of('mmu.unmap')[0].timeUs);
  expect(fault.address).toBeGreaterThan(FIRST_ADDRESS + MIB / 4);
  expect(fault.address).toBeLessThan(FIRST_ADDRESS + MIB);
  expect(of('gpu.frame')).toEqual([]);
});

test('lima keeps a freed buffer for the frames already queued, and later ones fault', () => {
  const { of, log } = simulate(FREED_IN_USE, gpuProfile('lima'));
  expect(of('gpu.frame').map(({ frame }) => frame)).toEqual([0, 1]);
  expect(of('mmu.fault')[0].address).toBe(FIRST_ADDRESSES.lima);
  const kinds = log.map((line) => /page fault|task error|resume/.exec(line)[0]);
  expect([...new Set(kinds)]).toEqual(['page fault', 'task error', 'resume']);
});

test('an unmapping is noticed behind any number of others', () => {
  const churn = [alloc('b', '4K'), { op: 'gpu.free', buffer: 'b' }];
  const steps = [...FREED_IN_USE, { op: 'repeat', times: 40, steps: churn }];
  expect(simulate(steps, gpuProfile('vendor')).of('mmu.fault')[0].job).toBe(2);
});

test('a driver built without the MMUs maps nothing and catches nothing', () => {
  const { of } = simulate(
    BUGS.null,
    gpuProfile('vendor', { allocator: 'buddy' }, carveout('mali')),
  );
  expect([of('mmu.map'), of('mmu.fault'), of('gpu.frame').length]).toEqual([[], [], 1]);
});
