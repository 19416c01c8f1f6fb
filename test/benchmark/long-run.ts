import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KIB, MIB } from '#core/base/units';

const CLI = join(process.cwd(), 'dist/cli.js');
/** Makes the process print its own peak memory, in KiB, as it exits. */
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const CREATE_AND_CLOSE = [
  { op: 'gem.create', client: 'app', bytes: '64K', as: 'buffer' },
  { op: 'gem.close', handle: 'buffer' },
];

function peakMibOf(folder: string, stepCount: number): number {
  const path = join(folder, 'workload.json');
  const times = stepCount / CREATE_AND_CLOSE.length;
  const steps = [{ op: 'repeat', times, steps: CREATE_AND_CLOSE }];
  writeFileSync(path, JSON.stringify({ name: 'long', steps }));
  const words = ['--import', REPORT_MEMORY, CLI, 'run', path, '--target', 'sim', '--json'];
  const { status, stderr } = spawnSync(process.execPath, words, {
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`The run failed: ${stderr}`);
  return (Number(stderr.trim().split('\n').at(-1)) * KIB) / MIB;
}

export default async function benchmarkLongRun() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-long-run-'));
  try {
    return [
      {
        name: 'run --target sim --json, peak memory on a million steps',
        value: peakMibOf(folder, 1_000_000),
        baseline: peakMibOf(folder, 100_000),
        baselineName: '100,000 steps',
        unit: 'MiB',
        limit: 1.5,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
