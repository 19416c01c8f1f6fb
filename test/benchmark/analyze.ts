import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GIB, KIB, MIB } from '#core/base/units';
import { median } from '#core/base/median';
import { writeFaultStorm } from './fault-storm';
import { RUN_US, writeSchedulerTrace } from './scheduler-trace';
import { timed } from './support/timed';

const LINES = 1_000_000;
const ROUNDS = 5;
const CLI = join(process.cwd(), 'dist/cli.js');
/** Makes the process print its own peak memory, in KiB, as it exits. */
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

function analyze(path: string, frames: number) {
  const run = timed(process.execPath, ['--import', REPORT_MEMORY, CLI, 'analyze', path, '--json']);
  const { gp, pp } = JSON.parse(run.stdout).gpuJobs;
  deepStrictEqual([gp.count, gp.meanRunUs], [frames, RUN_US.gp]);
  deepStrictEqual([pp.count, pp.meanRunUs], [frames, RUN_US.pp]);
  return { seconds: run.seconds, peakBytes: peakBytesOf(run) };
}

function peakBytesInStorm(path: string, count: number): number {
  writeFaultStorm(path, count);
  const run = timed(process.execPath, ['--import', REPORT_MEMORY, CLI, 'analyze', path, '--json']);
  deepStrictEqual(JSON.parse(run.stdout).faults.length, count);
  return peakBytesOf(run);
}

function peakBytesOf({ stderr }): number {
  return Number(stderr.trim().split('\n').at(-1)) * KIB;
}

export default async function benchmarkAnalyze() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-analyze-'));
  const path = join(folder, 'scheduler.trace');
  try {
    const frames = writeSchedulerTrace(path, LINES);
    // In turns, so that a change in the machine's load falls on both.
    const rounds = Array.from({ length: ROUNDS }, () => ({
      mawk: timed('mawk', ['{n[$5]++}', path]).seconds,
      analyze: analyze(path, frames).seconds,
    }));
    const seconds = median(rounds.map((round) => round.analyze));
    const tenfold = analyze(path, writeSchedulerTrace(path, 10 * LINES));
    return [
      {
        name: 'analyze, a million lines of ftrace',
        value: seconds,
        baseline: median(rounds.map((round) => round.mawk)),
        baselineName: "mawk '{n[$5]++}'",
        unit: 's',
        limit: 3,
      },
      {
        name: 'analyze, ten million lines',
        value: tenfold.seconds,
        baseline: seconds,
        baselineName: 'a million lines',
        unit: 's',
        limit: 11,
      },
      {
        name: 'analyze, peak memory on ten million lines',
        value: tenfold.peakBytes / MIB,
        baseline: GIB / MIB,
        baselineName: '1 GiB',
        unit: 'MiB',
        limit: 1,
      },
      {
        name: 'analyze, peak memory on two million faults',
        value: peakBytesInStorm(path, 2 * LINES) / MIB,
        // With fewer, the heap has not yet grown to the size at which it stays.
        baseline: peakBytesInStorm(path, LINES) / MIB,
        baselineName: 'a million',
        unit: 'MiB',
        limit: 1.2,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
