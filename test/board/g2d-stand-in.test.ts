import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { exec, fillList, gem, repeat, userMemory } from '#test/simulator/media/support';
import { shippedProfile, shippedWorkload, simulate } from '#test/simulator/support';
import { compileProbe } from '../../probe/compile.js';
import { runLive, startLiveBoard } from './support/live';

const STAND_IN = join(import.meta.dirname, '../probe/stand-in');
const ROOT = '/tmp/stand-in';
const DRIVERS = { drm: 'exynos-drm-g2d', v4l2: 's5p-g2d' };

/** The build fails if an ioctl's number or a structure differs from the kernel headers'. */
function buildProbeOverStandIn() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  const sources = readdirSync(STAND_IN).filter((name) => name.endsWith('.c'));
  const path = join(folder, 'probe');
  compileProbe(path, ['-Wl,--wrap=system_call', ...sources.map((name) => join(STAND_IN, name))]);
  const binary = readFileSync(path);
  rmSync(folder, { recursive: true });
  return binary;
}

let board;
beforeAll(async () => {
  const binary = buildProbeOverStandIn();
  board = await startLiveBoard();
  const upload = board.shell.upload.bind(board.shell);
  board.shell.upload = (path, _, options) => upload(path, binary, options);
});
afterAll(() => board?.stop());

/** The G2D and skipped steps, on a board whose sysfs shows this route. No buffer may stay held. */
async function run(
  route,
  steps,
  { flaw = 'none', hasSystemMmu = true, power = 'active', kernel = '6.1.0', outcome = 'done' } = {},
) {
  const device = `sys/bus/platform/drivers/${DRIVERS[route] ?? 'other'}/10800000.g2d`;
  const node = 'sys/class/video4linux/video7';
  await board.shell.run(
    `rm -rf ${ROOT} /tmp/flaws; mkdir -p /tmp/flaws/${flaw} ${ROOT}/${device} ${ROOT}/${node}
     cd ${ROOT}; ${hasSystemMmu} && mkdir -p ${device}/iommu_group ${device}/iommu/device/power
     echo auto >${device}/iommu/device/power/control
     echo ${power} >${device}/iommu/device/power/runtime_status
     mkdir -p proc/sys/kernel; echo ${kernel} >proc/sys/kernel/osrelease
     [ ${route} = v4l2 ] && echo s5p-g2d >${node}/name`,
  );
  const live = await runLive(board.shell, steps, { root: ROOT });
  expect(live.end).toMatchObject({ outcome });
  if (flaw !== 'silent') expect((await board.shell.run('ls /tmp/flaws')).output).toBe(`${flaw}\n`);
  return live.steps.filter(({ op, skipped }) => op.startsWith('g2d.') || skipped);
}

function outcomes(steps) {
  return steps
    .filter(({ op }) => op.startsWith('g2d.'))
    .map(({ op, error, bytes, variant, verified, skipped }) => {
      return { op, error, bytes, variant, verified, skipped };
    });
}

function simulated(route, steps) {
  const profile = shippedProfile('odroid-u3', { g2d: { route, clockMhz: 200 } });
  return outcomes(simulate(steps, profile).steps);
}

const BUFFERS = [gem('a', '1M'), gem('b', '1M'), userMemory('u', '1M'), userMemory('v', '1M')];
const FORMATS = ['argb8888', 'xrgb8888', 'rgb565'];
const GEM = [{ handle: 'a' }, { handle: 'b' }];

/** Every operation, on rectangles inside surfaces that are wider than the pattern's ramp. */
function drawings([from, to] = GEM, [fromFormat, toFormat] = ['argb8888', 'argb8888']) {
  const rectangle = { x: 9, y: 3, width: 270, height: 31 };
  const source = { ...from, width: 300, height: 40, format: fromFormat, rectangle };
  const destination = { ...to, width: 420, height: 90, format: toFormat };
  const onto = (width, height) => ({ ...destination, rectangle: { x: 5, y: 7, width, height } });
  return [
    { op: 'g2d.fill', colour: 0x80336699, destination: onto(270, 31) },
    { op: 'g2d.copy', source, destination: onto(270, 31) },
    { op: 'g2d.scale', source, destination: onto(401, 77) },
    { op: 'g2d.scale', source, destination: onto(100, 12) },
    { op: 'g2d.blend', source, destination: onto(270, 31) },
    { op: 'g2d.blend', source, destination: onto(270, 31), mode: 'over' },
  ].map((step) => ({ ...step, client: 'app', check: true }));
}

describe.each(['drm', 'v4l2'])('over %s', (route) => {
  const drawn = (steps) => steps.filter(({ skipped }) => !skipped);

  test('the G2D probe passes, with the results of the simulator', async () => {
    const workload = shippedWorkload('probe-g2d');
    const steps = await run(route, workload);
    expect(outcomes(steps)).toEqual(simulated(route, workload));
    expect(drawn(steps).length).toBeGreaterThanOrEqual(24);
    expect(steps.filter(({ verified }) => verified)).toEqual(drawn(steps));
  });

  test('right pictures pass in every format, in GEM buffers and user memory', async () => {
    const formats = FORMATS.flatMap((from) => FORMATS.map((to) => [from, to]));
    const workload = [
      ...BUFFERS,
      ...formats.flatMap((pair) => drawings(GEM, pair)),
      ...drawings([{ memory: 'u' }, { memory: 'v' }]),
      ...drawings([{ memory: 'u' }, { handle: 'b' }]),
    ];
    const steps = await run(route, workload);
    expect(outcomes(steps)).toEqual(simulated(route, workload));
    expect(new Set(drawn(steps).map(({ verified }) => verified))).toEqual(new Set([true]));
  });

  test.each(['last-pixel', 'first-of-buffer', 'draws-nothing'])('%s is caught', async (flaw) => {
    const narrow = drawings(GEM, ['rgb565', 'rgb565']);
    const steps = await run(route, [...BUFFERS, ...drawings(), ...narrow], { flaw });
    expect(new Set(drawn(steps).map(({ verified }) => verified))).toEqual(new Set([false]));
  });

  test('what could take the engine outside its buffers is skipped', async () => {
    const [, copy] = drawings();
    const rectangle = { x: 0, y: 4000, width: 270, height: 31 };
    const overrun = { ...copy, destination: { ...copy.destination, rectangle } };
    const [, scattered] = drawings([{ memory: 'u' }, { handle: 'b' }]);
    const workload = [...BUFFERS, overrun, scattered, copy];
    expect(await run(route, workload, { hasSystemMmu: false })).toMatchObject([
      { skipped: expect.stringMatching(/past its buffer|leaves its surface/) },
      { skipped: expect.stringContaining('Without a System MMU') },
      { verified: true },
    ]);
  });
});

test('a V4L2 driver that only crops is given its rectangles that way', async () => {
  const steps = await run('v4l2', [...BUFFERS, ...drawings().slice(1, 3)], { flaw: 'only-crops' });
  expect(steps).toMatchObject([{ verified: true }, { verified: true }]);
});

test('a silent V4L2 engine is waited for once, and its file is not closed', async () => {
  const steps = await run('v4l2', [...BUFFERS, ...drawings().slice(1, 3)], { flaw: 'silent' });
  expect(steps).toMatchObject([
    { error: 'ETIMEDOUT' },
    { skipped: expect.stringContaining('did not answer') },
  ]);
});

test('the guardian frees the V4L2 buffers of a worker that is killed in a job', async () => {
  const steps = await run('v4l2', [...BUFFERS, drawings()[1]], {
    flaw: 'kills',
    outcome: 'failed',
  });
  expect(steps).toEqual([]);
});

test('the System MMU is held on for V4L2 steps, which are skipped if it stays off', async () => {
  const control = `${ROOT}/sys/bus/platform/drivers/s5p-g2d/*/iommu/device/power/control`;
  const isHeldOn = { op: 'command', run: `grep -x on ${control} && touch ${ROOT}/was-on` };
  const workload = [...BUFFERS, drawings()[1], isHeldOn];
  expect(await run('v4l2', workload)).toMatchObject([{ verified: true }]);
  const after = await board.shell.run(`cat ${control} ${ROOT}/was-on`);
  expect(after).toEqual({ exitCode: 0, output: 'auto\n' });
  expect(await run('v4l2', workload, { power: 'suspended' })).toMatchObject([
    { skipped: expect.stringContaining('could not be switched on') },
  ]);
});

test("a kernel without Exynos's own map ioctl has its buffers mapped as dumb ones", async () => {
  const steps = await run('drm', [...BUFFERS, drawings()[1]], { flaw: 'no-gem-map' });
  expect(steps).toMatchObject([{ verified: true }]);
});

test('on Linux 3.8, no userptr is queued and no handle is closed under a job', async () => {
  const close = { op: 'gem.close', handle: 'target' };
  const [, fromUserptr] = drawings([{ memory: 'u' }, { handle: 'b' }]);
  const workload = [
    ...BUFFERS,
    gem('target', '4K'),
    fromUserptr,
    fillList(),
    close,
    exec(true),
    close,
  ];
  expect(await run('drm', workload, { kernel: '3.8.13' })).toMatchObject([
    { skipped: expect.stringContaining('EFAULT until reboot') },
    { op: 'g2d.cmdlist', error: null },
    { op: 'gem.close', skipped: expect.stringContaining('names this handle') },
    { op: 'g2d.exec', error: null, caveat: expect.stringContaining('waited for this job') },
  ]);
});

test.each([
  ['3.6.0', 'y'],
  ['3.7.0', 'n'],
])('on Linux %s, whether the agent stays DRM master is %s', async (kernel, master) => {
  const look = `grep origen-probe /sys/kernel/debug/dri/*/clients >${ROOT}/clients`;
  await run('drm', [gem('a', '4K'), { op: 'command', run: look }], { kernel });
  const { output } = await board.shell.run(`cat ${ROOT}/clients`);
  expect(/origen-probe +\d+ +\d+ +([yn])/.exec(output)[1]).toBe(master);
});

test('with no driver bound, no G2D call is made', async () => {
  const steps = await run('none', [
    ...BUFFERS,
    gem('target', '4K'),
    drawings()[0],
    fillList(),
    exec(),
  ]);
  const skipped = expect.stringContaining('No G2D driver is bound');
  expect(steps).toMatchObject([{ skipped }, { skipped }, { skipped }]);
});

const events = (count) => ({ op: 'g2d.events', client: 'app', count });
const asking = fillList({ event: true });

test("jobs of raw lists end, and the agent's own events are not counted", async () => {
  const workload = [
    gem('target', '4K'),
    ...[fillList(), exec(), events(0)],
    ...[asking, fillList(), exec(true), asking, exec(true), events(2)],
    ...[asking, exec(), ...BUFFERS, drawings()[0], events(1), events(1)],
    ...[repeat(64, fillList()), exec(), exec()],
  ];
  const steps = await run('drm', workload);
  expect(outcomes(steps)).toEqual(simulated('drm', workload));
});

test('a job with two events is never started, nor is its count judged', async () => {
  const steps = await run('drm', [gem('target', '4K'), asking, asking, exec(), events(2)]);
  expect(steps.slice(2)).toMatchObject([
    { skipped: expect.stringContaining('more than one event') },
    { skipped: expect.stringContaining('was skipped') },
  ]);
});
