import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GIB, KIB, MIB } from '#core/base/units';
import { writeFaultStorm } from './fault-storm';
import { RUN_US, writeSchedulerTrace } from './scheduler-trace';
import { besideMawk, CLI } from './support/beside-mawk';
import { timed } from './support/timed';

const LINES = 1_000_000;
/** `analyze` lists this many faults, and only counts the rest. */
const MOST_LISTED = 2 * LINES;
/** Makes the process print its own peak memory, in KiB, as it exits. */
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

function checkJobs({ gpuJobs: { gp, pp } }, frames: number): void {
  deepStrictEqual([gp.count, gp.meanRunUs], [frames, RUN_US.gp]);
  deepStrictEqual([pp.count, pp.meanRunUs], [frames, RUN_US.pp]);
}

function analyze(path: string, frames: number) {
  const run = timed(process.execPath, ['--import', REPORT_MEMORY, CLI, 'analyze', path, '--json']);
  checkJobs(JSON.parse(run.stdout), frames);
  return { seconds: run.seconds, peakBytes: peakBytesOf(run) };
}

function peakBytesInStorm(path: string, count: number): number {
  writeFaultStorm(path, count);
  const run = timed(process.execPath, ['--import', REPORT_MEMORY, CLI, 'analyze', path, '--json']);
  const { faults, unlisted } = JSON.parse(run.stdout);
  const listed = Math.min(count, MOST_LISTED);
  deepStrictEqual([faults.length, unlisted?.faults ?? 0], [listed, count - listed]);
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
    const million = besideMawk('analyze, a million lines of ftrace', path, 3, (result) =>
      checkJobs(result, frames),
    );
    const tenfold = analyze(path, writeSchedulerTrace(path, 10 * LINES));
    const stormMib = [1, 2, 4].map((millions) => peakBytesInStorm(path, millions * LINES) / MIB);
    return [
      million,
      {
        name: 'analyze, ten million lines',
        value: tenfold.seconds,
        baseline: million.value,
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
        value: stormMib[1],
        // With fewer, the heap has not yet grown to the size at which it stays.
        baseline: stormMib[0],
        baselineName: 'a million',
        unit: 'MiB',
        limit: 1.2,
      },
      {
        name: 'analyze, peak memory on four million faults, half of them only counted',
        value: stormMib[2],
        baseline: stormMib[1],
        baselineName: 'two million',
        unit: 'MiB',
        limit: 1.2,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
