import { median } from '#core/base/median';
import { recordBoard } from '#electron/board/run/record';
import { withOpenInput } from '#electron/board/shell';
import { KMSCUBE, runOn } from '#test/board/support/kmscube';
import { startLiveBoard } from '#test/board/support/live';
import { ensureGpuRigIsBuilt } from '#test/board/support/rig';
import { shippedProfile } from '#test/simulator/support';

const ROUNDS = 5;
const MS_PER_SECOND = 1000;
const COMMAND = `${KMSCUBE} -c 200`;
/** A frame rate that is a tenth lower. */
const LIMIT = 1 / 0.9;

/** By kmscube's own count, which leaves out its start. */
function frameMsIn(output) {
  const [, frames, seconds] = [...output.matchAll(/Rendered (\d+) frames in ([\d.]+) sec/g)].at(-1);
  return (Number(seconds) * MS_PER_SECOND) / Number(frames);
}

async function recorded(shell, options) {
  const lines = [];
  const onEvent = ({ type, reason }) => {
    if (type === 'gap') throw new Error(`The recording has a gap: ${reason}`);
  };
  const onOutput = (line) => lines.push(line);
  await recordBoard({
    shell,
    profile: shippedProfile(),
    command: COMMAND,
    onEvent,
    onOutput,
    ...options,
  });
  return lines.join('\n');
}

/** What `record` costs kmscube. The three ways take turns, so that load falls on all alike. */
export default async function recordingCost() {
  ensureGpuRigIsBuilt();
  const { shell, stop } = await startLiveBoard({ gpu: 'mali' });
  const times = { alone: [], whole: [], withoutScheduler: [] };
  const ways = {
    alone: () => runOn(shell, withOpenInput(COMMAND)),
    whole: () => recorded(shell, {}),
    withoutScheduler: () => recorded(shell, { tracing: { followsScheduler: false } }),
  };
  try {
    // Mesa's first start reads its libraries from the card.
    await runOn(shell, withOpenInput(`${KMSCUBE} -c 10`));
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, run] of Object.entries(ways)) times[name].push(frameMsIn(await run()));
    }
  } finally {
    await stop();
  }
  const shared = { baseline: median(times.alone), baselineName: 'not recorded', unit: 'ms' };
  return [
    { ...shared, name: 'A frame of kmscube, recorded', value: median(times.whole), limit: LIMIT },
    { ...shared, name: 'The same, with --no-scheduler', value: median(times.withoutScheduler) },
  ];
}
