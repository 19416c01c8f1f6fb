import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeLiveCapture } from './live-capture';
import { besideMawk, CLI } from './support/beside-mawk';
import { timed } from './support/timed';

/** An hour at 60 frames a second. */
const FRAMES = 216_000;
const LIMIT = 6;

const SCENE = {
  op: 'gpu.scene',
  client: 'game',
  frames: FRAMES,
  width: 1024,
  height: 600,
  vertices: 40_000,
  variation: 0.2,
  churnBytes: '1M',
};

function check({ gpuJobs: { gp, pp }, frames, cmaFailures }): void {
  deepStrictEqual([gp.count, pp.count, frames.count, cmaFailures], [FRAMES, FRAMES, FRAMES, []]);
}

export default function benchmarkCapture() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-capture-'));
  const [path, workload] = [join(folder, 'hour.obcap'), join(folder, 'scene.json')];
  try {
    writeLiveCapture(path, FRAMES);
    const live = besideMawk('analyze, a recording of an hour', path, LIMIT, check);
    writeFileSync(workload, JSON.stringify({ name: 'scene', steps: [SCENE] }));
    timed(process.execPath, [CLI, 'run', workload, '--target', 'sim', '--out', path]);
    return [live, besideMawk('analyze, a simulation of an hour', path, LIMIT, check)];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
