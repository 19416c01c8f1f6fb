import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventSchema } from '#core/formats/events/index';
import { findingsOf } from '#test/core/analysis/diagnosis/support';
import { shippedWorkload } from '#test/simulator/support';
import { PROBE_FOLDER, SCENE_PROGRAM } from '../../probe/manifest.js';
import { runOnBoth } from './support/both-sides';
import { answersOf, runLive, startLiveBoard, traces } from './support/live';

const alloc = (as, bytes, client = 'app') => ({ op: 'gpu.alloc', client, bytes, as });
const free = (buffer) => ({ op: 'gpu.free', buffer });
const close = (client) => ({ op: 'gpu.close', client });
const scene = (fields) => ({
  op: 'gpu.scene',
  client: 'app',
  frames: 4,
  width: 320,
  height: 200,
  ...fields,
});

const BUFFER_STEPS = [
  ...[alloc('a', '2M'), alloc('b', 1), alloc('c', '1M'), alloc('d', '1M'), alloc('none', 0)],
  ...[
    free('a'),
    free('c'),
    alloc('e', '1M'),
    free('c'),
    alloc('large', '33M'),
    alloc('huge', '4G'),
  ],
  { op: 'heap.alloc', bytes: '1M', as: 'frame' },
  { op: 'gpu.import', client: 'app', fd: 'frame', readOnly: true, as: 'f' },
  { op: 'gpu.import', client: 'app', fd: 'frame', as: 'again' },
  { op: 'gpu.import', client: 'other', fd: 'frame', as: 'g' },
  { op: 'fd.close', fd: 'frame' },
  { op: 'gpu.import', client: 'app', fd: 'frame' },
  { op: 'client.open', client: 'raw', device: 'lima' },
  { op: 'gpu.fault', client: 'app', buffer: 'd' },
  { op: 'gpu.fault', client: 'empty', address: '1M' },
  ...[free('again'), free('f'), close('app'), close('other'), close('empty'), free('d')],
  { op: 'gem.create', client: 'raw', bytes: '1M' },
  { op: 'client.close', client: 'raw' },
];

/** The GPU's buffer and mapping events, up to the last step that makes any, but for their times. */
function bufferStory({ events }) {
  const end = events.findLastIndex(({ op }) => op === 'gpu.free');
  return events
    .slice(0, end)
    .filter(({ type, mmu }) => type.startsWith('buffer.') || mmu === 'mali')
    .map(({ timeUs, boot, ...event }) => event);
}

/** How many jobs each step gave each pipe, as in "2 game gp". */
function jobCounts({ of }) {
  const counts = {};
  for (const { step, task, unit } of of('gpu.job')) {
    counts[`${step} ${task} ${unit}`] = (counts[`${step} ${task} ${unit}`] ?? 0) + 1;
  }
  return counts;
}

function withFrames(name, frames) {
  const workload = shippedWorkload(name);
  const steps = workload.steps.map((step) =>
    step.op === 'gpu.scene' ? { ...step, frames } : step,
  );
  return { ...workload, steps };
}

describe.each(['iommu', 'mali'])('the %s tree', (gpu) => {
  let board;
  beforeAll(async () => {
    board = await startLiveBoard({ gpu });
  });
  afterAll(() => board?.stop());
  const kernelLog = async () => (await board.shell.run('dmesg')).output;

  test('GPU buffers have the same addresses, events and CMA use on both sides', async () => {
    const before = await traces(board.shell);
    const { live, simulated } = await runOnBoth(board.shell, BUFFER_STEPS, { allowFaults: true });
    expect(answersOf(live.steps)).toEqual(answersOf(simulated.steps));
    expect(live.steps.map(({ skipped }) => skipped)).toEqual(
      simulated.steps.map(({ skipped }) => skipped),
    );
    expect(bufferStory(live)).toEqual(bufferStory(simulated));
    expect(live.of('mmu.map').find(({ mmu }) => mmu === 'mali')).toMatchObject({
      address: 0,
      label: 'a',
    });
    expect(await traces(board.shell)).toBe(before);
  });

  test('nothing faults unless that is allowed, and no System MMU ever does', async () => {
    await expect(runLive(board.shell, shippedWorkload('gpu-fault-freed'))).rejects.toThrow(
      '--allow-faults',
    );
    for (const name of ['g2d-overrun', 'scan-out-after-free']) {
      const { end } = await runLive(board.shell, shippedWorkload(name), { allowFaults: true });
      expect(end.outcome).toBe('done');
    }
    expect(await kernelLog()).not.toMatch(/page fault/i);
  });

  test.each([
    ['gpu-fault-freed', 'fault.use-after-free', 'photo', 0x60000],
    ['gpu-fault-overrun', 'fault.overrun', 'commands', 0x140000],
  ])('%s gives %s in %s on both sides', async (name, kind, buffer, address) => {
    const workload = shippedWorkload(name);
    const { live, simulated } = await runOnBoth(board.shell, workload, { allowFaults: true });
    expect(answersOf(live.steps)).toEqual(answersOf(simulated.steps));
    const space = workload.steps[0].client;
    for (const { of, events } of [live, simulated]) {
      expect(of('mmu.fault')).toMatchObject([{ mmu: 'mali', unit: 'gpmmu', address, space }]);
      const [[fault], [job]] = [of('mmu.fault'), of('gpu.job')];
      expect(fault.timeUs).toBeGreaterThanOrEqual(job.timeUs - job.runUs);
      expect(fault.timeUs).toBeLessThanOrEqual(job.timeUs);
      const faults = findingsOf(events).filter((finding) => finding.kind.startsWith('fault.'));
      expect(faults).toMatchObject([{ kind, title: expect.stringContaining(buffer) }]);
    }
  });

  test('scene-60fps flips pages, with the same jobs and CMA use on both sides', async () => {
    const { live, simulated } = await runOnBoth(board.shell, withFrames('scene-60fps', 10));
    expect(answersOf(live.steps)).toEqual(answersOf(simulated.steps));
    const cmaRequests = ({ of }) => of('cma.alloc').map(({ pages, pfn }) => [pages, pfn]);
    expect(cmaRequests(live)).toEqual(cmaRequests(simulated));
    for (const side of [live, simulated]) {
      expect(side.steps[6].variant).toBe('page flips');
      expect(jobCounts(side)).toEqual({ '6 game gp': 10, '6 game pp': 10 });
    }
    expect(live.of('gpu.frame').length).toBeGreaterThanOrEqual(10);
    expect(live.events.filter((event) => !eventSchema.safeParse(event).success)).toEqual([]);
  });

  if (gpu === 'iommu') return;

  test('background scenes are waited for and stopped, and never fault or hang a board', async () => {
    const offscreen = { vsync: false, background: true, cpuMs: 20 };
    const before = await kernelLog();
    const { live, simulated } = await runOnBoth(board.shell, [
      alloc('photo', '64K'),
      scene({ ...offscreen, frames: 100_000, textures: [{ buffer: 'photo' }], as: 'endless' }),
      { op: 'gpu.wait', scene: 'endless', frames: 3 },
      free('photo'),
      close('app'),
      scene({ ...offscreen, client: 'last', endlessShader: {} }),
    ]);
    // The tables of the scene before this run are not freed in the middle of it.
    expect(answersOf(live.steps)).toEqual(answersOf(simulated.steps));
    const framesOf = (task) => live.of('gpu.frame').filter((frame) => frame.task === task);
    expect(framesOf('app')[2].timeUs).toBeLessThanOrEqual(live.steps[2].timeUs);
    expect(framesOf('app').at(-1).timeUs).toBeLessThanOrEqual(live.steps[4].timeUs);
    const frames = framesOf('app').length;
    expect(jobCounts(live)).toEqual({
      '1 app gp': frames,
      '1 app pp': frames,
      '5 last gp': 4,
      '5 last pp': 4,
    });
    expect(live.steps[3].caveat).toMatch(/causes no fault/);
    expect(live.steps[5].caveat).toMatch(/endless shader is never run/);
    expect((await kernelLog()).slice(before.length)).not.toMatch(/lima/);
    expect(await traces(board.shell)).not.toMatch(/origen/);
  });

  test("an earlier program's page tables are not freed in the middle of a fault", async () => {
    // The PPs let go of the last scene's tables at this fault, so only the GP still holds them.
    await board.shell.run('gpu-fault overrun');
    const workload = shippedWorkload('gpu-fault-freed');
    const { live, simulated } = await runOnBoth(board.shell, workload, { allowFaults: true });
    expect(answersOf(live.steps)).toEqual(answersOf(simulated.steps));
  });

  test("the shipped program's pixels show its work, under Mesa's software renderer", async () => {
    const [width, height] = [24, 16];
    await board.shell.upload('/tmp/scene', readFileSync(join(PROBE_FOLDER, SCENE_PROGRAM.binary)));
    const { output, exitCode } = await board.shell.run(
      'chmod +x /tmp/scene; LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER=softpipe /tmp/scene software=1 ' +
        `frames=2 width=${width} height=${height} vertices=300 overdraw=2.25 vertex-cost=3 ` +
        'fragment-cost=7 texture-bytes=64 texture-bytes=5000 pixels=/tmp/pixels >/dev/null && ' +
        'od -An -v -tu1 /tmp/pixels; rm /tmp/scene /tmp/pixels',
    );
    expect(exitCode, output).toBe(0);
    // Each layer adds 1, the two costs and the number of textures. A third covers a quarter.
    const expected = Array.from({ length: width * height }, (_, pixel) => {
      const layers = pixel < (width * height) / 4 ? 3 : 2;
      return [1, 7, 3, 2].map((perLayer) => perLayer * layers);
    });
    expect(output.trim().split(/\s+/).map(Number)).toEqual(expected.flat());
  });

  test('a board without EGL is told what to install', async () => {
    const library = '/usr/lib/arm-linux-gnueabihf/libEGL.so.1';
    await board.shell.run(`mv ${library} ${library}.away`);
    try {
      const steps = [scene({ background: true, as: 'game' }), { op: 'gpu.wait', scene: 'game' }];
      const skipped = expect.stringContaining('apt install libegl1');
      expect((await runLive(board.shell, steps)).steps).toMatchObject([{ skipped }, { skipped }]);
    } finally {
      await board.shell.run(`mv ${library}.away ${library}`);
    }
  });
});
