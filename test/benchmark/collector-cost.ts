import { US_PER_MS } from '#core/base/units';
import { median } from '#core/base/median';
import { runLive, startLiveBoard } from '#test/board/support/live';
import { ensureRigIsBuilt } from '#test/board/support/rig';

const ROUNDS = 3;

const CHURN = {
  op: 'repeat',
  times: 25,
  steps: [
    { op: 'gem.create', client: 'app', bytes: '1M', as: 'frame' },
    { op: 'prime.export', handle: 'frame', as: 'shared' },
    { op: 'fd.close', fd: 'shared' },
    { op: 'gem.close', handle: 'frame' },
  ],
};
const COMPUTE = { op: 'command', run: 'head -c 8000000 /dev/zero | md5sum' };

/** By the board's clock. */
function measure(steps) {
  const churn = steps.slice(0, -1);
  return {
    'kernel calls': churn.reduce((sum, step) => sum + step.durationUs, 0),
    'steps back to back, with the link': churn.at(-1).timeUs - churn[0].timeUs,
    'a CPU-bound command': steps.at(-1).durationUs,
  };
}

function medianMs(runs, name) {
  return median(runs.map((run) => run[name])) / US_PER_MS;
}

/** What watching costs the emulated board. Runs alternate, so that load falls on both alike. */
export default async function collectorCost() {
  ensureRigIsBuilt();
  const board = await startLiveBoard();
  const watched = [];
  const unwatched = [];
  try {
    for (let round = 0; round < 2 * ROUNDS; round++) {
      const withoutCollectors = round % 2 === 1;
      const { steps, end } = await runLive(board.shell, [CHURN, COMPUTE], { withoutCollectors });
      if (end.outcome !== 'done') throw new Error(end.message);
      (withoutCollectors ? unwatched : watched).push(measure(steps));
    }
  } finally {
    await board.stop();
  }
  return Object.keys(watched[0]).map((name) => ({
    name: `With collectors: ${name}`,
    value: medianMs(watched, name),
    baseline: medianMs(unwatched, name),
    baselineName: 'without collectors',
    unit: 'ms',
  }));
}
