import { describe, expect, test } from 'vitest';
import { pipelineOf } from '#test/support/events';
import { recordBoard } from '#electron/board/run/record';
import { runOnBoard } from '#electron/board/run/run-workload';
import { limitsRecording } from '#electron/board/survey/sources';
import { surveyBoard } from '#electron/board/survey/survey';
import { diagnose, findingsOf, kinds } from '#test/core/analysis/diagnosis/support';
import { shippedProfile, workloadOf } from '#test/simulator/support';
import { MALI_MEMORY, STOCK_ORIGEN } from '#test/support/android';
import { eventLog } from '#test/support/event-log';
import { isRunning, PATIENTLY } from '#test/support/processes';
import { cmaFiles, DEBUGFS, standInBoard, TRACING, tracingFiles } from '../stand-in-board';

const TRACE_PIPE = `${TRACING}/trace_pipe`;
const RELEASE_SWITCH = `${TRACING}/events/cma/cma_release/enable`;
const CMA_TRACING = tracingFiles(['cma/cma_alloc', 'cma/cma_release']);

/** Resolves once the recording has begun. */
async function startRecording(files, options = {}) {
  const board = await standInBoard(files);
  const { events, of, onEvent } = eventLog();
  const stop = new AbortController();
  const { shell, root } = board;
  const profile = shippedProfile('origen-mainline');
  const ended = recordBoard({ shell, root, profile, signal: stop.signal, onEvent, ...options });
  const until = (type, count = 1) =>
    expect.poll(() => of(type).length, PATIENTLY).toBeGreaterThanOrEqual(count);
  await until('source');
  return {
    ...board,
    events,
    of,
    until,
    ended,
    source: (name) => of('source').find(({ source }) => source === name),
    finish() {
      stop.abort();
      return ended;
    },
  };
}

const traced = (seconds, text) => `  glmark2-812   [000] ....  ${seconds.toFixed(6)}: ${text}`;

describe.skipIf(process.platform !== 'linux')('recording over ssh', () => {
  const OLD_JOB = 'entity=00000000aa, id=7, fence=00000000bb, ring=gp, job count:0, hw job count:0';
  const NEW_JOB = 'dev=13000000.gpu, fence=3:7, ring=gp, job count:0, hw job count:0, client_id:2';

  test.each([
    {
      drm_sched_job: OLD_JOB,
      drm_run_job: OLD_JOB,
      drm_sched_process_job: 'fence=00000000bb signaled',
    },
    {
      drm_sched_job_queue: NEW_JOB,
      drm_sched_job_run: NEW_JOB,
      drm_sched_job_done: 'fence=3:7 signaled',
    },
  ])("lima's jobs come from the scheduler's tracepoints (%#)", async (payloads) => {
    const names = Object.keys(payloads);
    const board = await startRecording(tracingFiles(names.map((name) => `gpu_scheduler/${name}`)));
    const switches = () =>
      names.map((name) => board.read(`${TRACING}/events/gpu_scheduler/${name}/enable`)).join('');
    expect(switches()).toBe('1\n1\n1\n');
    const seconds = [50, 50.001, 50.004];
    board.append(
      TRACE_PIPE,
      names.map((name, at) => traced(seconds[at], `${name}: ${payloads[name]}`)),
    );
    await board.until('gpu.job');
    await board.finish();

    expect(board.of('gpu.job')).toMatchObject([{ unit: 'gp', waitUs: 1000, runUs: 3000 }]);
    expect(board.events.at(-1)).toMatchObject({ type: 'run.end', outcome: 'done' });
    expect(switches()).toBe('0\n0\n0\n');
    expect(board.read(`${TRACING}/tracing_on`)).toBe('0\n');
  });

  test("the vendor driver's tracepoints, mappings, the clock and lost events", async () => {
    const clock = 'sys/class/devfreq/13000000.gpu/cur_freq';
    const board = await startRecording({
      ...tracingFiles(['mali/mali_timeline_event', 'iommu/map', 'iommu/unmap']),
      [clock]: '160000000\n',
    });
    board.write(clock, '267000000\n');
    board.append(TRACE_PIPE, [
      traced(9, `mali_timeline_event: event=${0x01060000}`),
      traced(9.002, `mali_timeline_event: event=${0x02060000}`),
      'CPU:0 [LOST 41 EVENTS]',
      traced(9.003, 'map: IOMMU: iova=0x0000000020000000 paddr=0x0000000060000000 size=8192'),
    ]);
    await board.until('mmu.map');
    await board.until('gpu.clock', 2);
    await board.finish();

    expect(board.of('gpu.job')).toMatchObject([{ unit: 'pp1', runUs: 2000 }]);
    expect(board.of('gap')).toMatchObject([{ lostEvents: 41 }]);
    expect(board.of('mmu.map')).toMatchObject([{ address: 0x20000000, bytes: 8192 }]);
    expect(board.of('gpu.clock').map(({ mhz }) => mhz)).toEqual([160, 267]);
  });

  test("the vendor driver's recorder is read in cycles, each with its gap", async () => {
    const [record, events] = ['record', 'events'].map(
      (file) => `${DEBUGFS}/mali/profiling/${file}`,
    );
    const board = await startRecording({ [record]: '0\n', [events]: '' });
    const wallClockNs = BigInt(Date.now()) * 1_000_000n;
    board.append(events, [
      `${wallClockNs} ${0x01010000} 812 812 0 0 0`,
      `${wallClockNs + 1_234_567n} ${0x02010000} 0 0 0 0 0`,
    ]);
    await board.until('gap');
    await board.finish();

    const [job, ...more] = board.of('gpu.job');
    expect(job).toMatchObject({ unit: 'gp', runUs: 1234.567 });
    expect(job.timeUs).toBeLessThanOrEqual(board.events.at(-1).timeUs);
    expect(more).toEqual([]);
    expect(board.read(record)).toBe('0\n');
  });

  test("others' tracing and recording are left alone", async () => {
    const record = `${DEBUGFS}/mali/profiling/record`;
    const board = await startRecording({
      ...CMA_TRACING,
      [`${TRACING}/set_event`]: 'sched:sched_switch\n',
      [record]: '1\n',
      [`${DEBUGFS}/mali/profiling/events`]: '',
    });
    expect(board.read(RELEASE_SWITCH)).toBe('0\n');
    await board.finish();
    expect(board.source('cma-trace')).toMatchObject({
      present: false,
      detail: expect.stringContaining('in use'),
    });
    expect(board.source('gpu-jobs')).toMatchObject({ present: false });
    expect(board.read(record)).toBe('1\n');
  });

  test('the bitmap gives requests by difference, and held pages apart from movable ones', async () => {
    const bitmap = `${DEBUGFS}/cma/cma-reserved/bitmap`;
    const board = await startRecording({
      ...cmaFiles('15 0 0 0', 'cma-reserved'),
      'proc/meminfo': 'CmaTotal:   512 kB\nCmaFree:   400 kB\n',
    });
    board.write(bitmap, '3 4294967295 1 0\n');
    await board.until('cma.alloc');
    await board.finish();

    expect(board.of('cma.snapshot')).toMatchObject([{ runs: [{ page: 0, pages: 4 }] }]);
    expect(board.of('cma.usage')[0]).toMatchObject({ usedPages: 4, lentPages: 24, idlePages: 100 });
    expect(board.of('cma.release')).toMatchObject([{ area: 'reserved', pfn: 0x60002, pages: 2 }]);
    expect(board.of('cma.alloc')).toMatchObject([{ pfn: 0x60020, pages: 33 }]);
  });

  test('Linux 3.7 gives idle pages from vmstat, and nothing is made up', async () => {
    const board = await startRecording(
      {
        'proc/vmstat': 'nr_free_pages 9\nnr_free_cma 20000\n',
        'proc/pagetypeinfo':
          'Pages per block:  1024\n\nNumber of blocks type  Unmovable  Movable  CMA  Isolate \n' +
          'Node 0, zone   Normal   4   160   24   0 \n',
      },
      { profile: shippedProfile('origen-linaro-3.7') },
    );
    await board.finish();
    expect(board.of('cma.area').map(({ pages }) => pages)).toEqual([8192, 8192, 8192]);
    expect(board.of('cma.snapshot')).toEqual([]);
    expect(board.of('cma.usage')).toMatchObject([
      { area: '*', totalPages: 24576, idlePages: 20000, usedPages: null, lentPages: null },
    ]);
  });

  test('a stock Origen gives Mali and UMP memory, and says that timeouts go unlogged', async () => {
    const profile = shippedProfile('origen-linaro-3.7');
    const board = await startRecording(STOCK_ORIGEN, { profile });
    for (const [nth, bytes] of [50331648, 1048576].entries()) {
      board.write(MALI_MEMORY, `${bytes}\n`);
      await board.until('gpu.memory', 3 + nth);
    }
    await board.finish();
    expect(pipelineOf(board.events).summary.result()).toMatchObject({
      gpuMemory: {
        mali: { firstBytes: 25165824, peakBytes: 50331648, lastBytes: 1048576 },
        ump: { firstBytes: 4915200, peakBytes: 4915200, lastBytes: 4915200 },
      },
      maliLogCaveat: { timeouts: true, faults: false },
      silentSources: [],
    });
  });

  test('the log is followed from its end, and a failure that the trace has too counts once', async () => {
    const board = await startRecording({
      ...CMA_TRACING,
      ...cmaFiles(),
      'dev/kmsg': '6,1,1000,-;from before\n',
    });
    board.append(TRACE_PIPE, [
      traced(7, 'cma_alloc: pfn=60010 page=c0ffee00 count=16 align=4'),
      traced(7, 'cma_alloc: pfn=ffffffff page=  (null) count=127 align=7'),
    ]);
    board.append('dev/kmsg', [
      '3,2,7000000,-;cma: cma_alloc: alloc failed, req-size: 127 pages, ret: -12',
      '6,5,7000100,-;after a gap',
    ]);
    await board.until('log.line', 2);
    await board.until('cma.alloc', 2);
    await board.finish();

    expect(board.of('log.line')).toHaveLength(2);
    // The log and the trace are read apart, so either may be handed on first.
    const requests = board.of('cma.alloc').toSorted((a, b) => a.pages - b.pages);
    expect(requests).toMatchObject([{ area: 'reserved', pages: 16 }, { pfn: null }]);
    expect(board.of('gap')).toMatchObject([{ lostEvents: 2 }]);
  });

  test("a command's output and exit code are passed on, and its strays are ended", async () => {
    const lines = [];
    const command = `sleep 600 & echo $!\nprintf "it's over"; exit 4`;
    const board = await startRecording({}, { command, onOutput: (line) => lines.push(line) });
    expect(await board.ended).toEqual({ exitCode: 4 });
    expect(lines[1]).toBe("it's over");
    expect(board.source('gpu-jobs')).toMatchObject({ present: false });
    await expect.poll(() => isRunning(lines[0]), PATIENTLY).toBe(false);
  });

  test.each([
    ['/bin/false', 'false', 'false failed with status 1'],
    ["sh -c 'kill -SEGV $$'", 'sh', 'sh crashed with SIGSEGV'],
    ['no-such-program --flag && true', 'no-such-program', 'no-such-program was not found'],
    ['/dev/null', 'null', 'null could not be executed'],
  ])('%s is a problem that the events hold', async (command, subject, title) => {
    const board = await startRecording({}, { command });
    await board.ended;
    const { verdict, findings } = diagnose(board.events).conclude();
    expect(verdict.outcome).toBe('problem');
    expect(findings[0]).toMatchObject({ kind: 'run.command-failed', subject, title });
  });

  test("a command's input stays open, and stopping the command is no failure", async () => {
    const command = 'timeout 0.2 cat; echo $?; cat </dev/null; echo $?; cat; exit 3';
    const board = await startRecording({}, { command });
    await board.until('command.output', 2);
    expect(await board.finish()).toEqual({ exitCode: null });
    expect(board.of('command.output').map(({ text }) => text)).toEqual(['124', '0']);
    expect(kinds(findingsOf(board.events))).toEqual([]);
  });

  test.each([
    ['a dropped connection', 'dropConnections', 30],
    ['a link that falls silent', 'fallSilent', 4],
  ])('after %s the board cleans up by itself', async (_, fault, leaseSeconds) => {
    const pids = [];
    const command = 'sleep 600 & echo $!; wait';
    const onOutput = (line) => pids.push(line);
    const board = await startRecording(CMA_TRACING, { command, onOutput, leaseSeconds });
    await expect.poll(() => pids.length, PATIENTLY).toBe(1);
    expect(board.read(RELEASE_SWITCH)).toBe('1\n');
    board.server[fault]();

    await expect.poll(() => board.read(RELEASE_SWITCH), PATIENTLY).toBe('0\n');
    expect(isRunning(pids[0])).toBe(false);
    expect(await board.ended).toEqual({ exitCode: null });
    expect(board.events.slice(-2)).toMatchObject([{ type: 'gap' }, { outcome: 'failed' }]);
  });

  test('a sink that fails ends the recording, and the board is cleaned', async () => {
    const board = await standInBoard(CMA_TRACING);
    const { events, onEvent } = eventLog(({ type }) => {
      if (type === 'source') throw new Error('The disk is full.');
    });
    await recordBoard({ ...board, profile: shippedProfile(), onEvent });
    expect(events.at(-1)).toMatchObject({ outcome: 'failed', message: 'The disk is full.' });
    expect(board.read(RELEASE_SWITCH)).toBe('0\n');
  });

  test.skipIf(process.arch === 'arm')(
    'another architecture runs commands, but not the probe',
    async () => {
      const board = await standInBoard({});
      const { of, onEvent } = eventLog();
      const run = (steps) =>
        runOnBoard({ ...board, workload: workloadOf(steps), profile: shippedProfile(), onEvent });
      await expect(run([{ op: 'heap.alloc', bytes: 1 }])).rejects.toThrow('built for ARMv7');
      expect(of('source')).toEqual([]);

      await run([
        { op: 'wait', ms: 1 },
        { op: 'command', run: 'exit 2' },
      ]);
      expect(of('step')).toMatchObject([{ error: null }, { error: 'exit 2', cmaUsedPages: null }]);

      const scene = { op: 'gpu.scene', client: 'app', frames: 1, width: 8, height: 8 };
      await run([
        { ...scene, command: 'exit 4', background: true, as: 'own' },
        { op: 'gpu.wait', scene: 'own' },
        { ...scene, as: 'drawn' },
        { op: 'gpu.wait', scene: 'drawn' },
        { op: 'gpu.alloc', client: 'app', bytes: 1 },
      ]);
      const [failed, skipped] = [
        { error: 'exit 4' },
        { skipped: expect.stringContaining('No Mali') },
      ];
      expect(of('step').slice(2)).toMatchObject([failed, failed, skipped, skipped, skipped]);
    },
  );
});

test.runIf(process.platform === 'linux')(
  'only a missing source that matters on this board limits a recording',
  async () => {
    const limitsOn = async (files) => {
      const { shell, root } = await standInBoard(files);
      const board = await surveyBoard(shell, { root });
      const missing = board.sources.filter(({ present }) => !present).map(({ source }) => source);
      return missing.filter((source) => limitsRecording(source, board));
    };
    expect(await limitsOn({})).toEqual(['kernel-log']);
    expect(await limitsOn({ ...cmaFiles(), 'dev/kmsg': '' })).toEqual(['cma-trace']);
  },
);
