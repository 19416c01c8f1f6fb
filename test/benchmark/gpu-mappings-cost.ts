import { recordBoard } from '#electron/board/run/record';
import { median } from '#core/base/median';
import { installLimaUser, LIMA_USER } from '#test/board/support/lima-user';
import { startLiveBoard } from '#test/board/support/live';
import { ensureGpuRigIsBuilt } from '#test/board/support/rig';
import { shippedProfile } from '#test/simulator/support';

const ROUNDS = 3;
const ROUTES = ['off', 'kprobes', 'ioctls'];

/** The means that the program prints, in µs by its own clock. */
async function measure(shell, gpuMappings) {
  const lines = [];
  const { exitCode } = await recordBoard({
    shell,
    profile: shippedProfile(),
    command: `${LIMA_USER} cost`,
    gpuMappings,
    onOutput: (line) => lines.push(line),
    onEvent({ source, present, detail }) {
      if (source === 'gpu-mappings' && !present && gpuMappings !== 'off') throw new Error(detail);
    },
  });
  if (exitCode !== 0) throw new Error(`Nothing was measured by ${gpuMappings}: ${lines}`);
  return Object.fromEntries(lines.map((line) => line.split(': ')));
}

function medianUs(runs, name) {
  return median(runs.map((run) => Number(run[name])));
}

/** What following its GPU buffers costs a program. Routes alternate, so that load falls on all. */
export default async function gpuMappingsCost() {
  ensureGpuRigIsBuilt();
  const board = await startLiveBoard({ gpu: 'mali' });
  const runs = Object.fromEntries(ROUTES.map((route) => [route, []]));
  try {
    await installLimaUser(board.shell);
    for (let round = 0; round < ROUNDS; round++) {
      for (const route of ROUTES) runs[route].push(await measure(board.shell, route));
    }
  } finally {
    await board.stop();
  }
  return ['kprobes', 'ioctls'].flatMap((route) =>
    Object.keys(runs.off[0]).map((name) => ({
      name: `Followed by ${route}: ${name}`,
      value: medianUs(runs[route], name),
      baseline: medianUs(runs.off, name),
      baselineName: 'recorded, but not followed',
      unit: 'µs',
    })),
  );
}
