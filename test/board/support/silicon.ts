/** The GPU board's stand-ins, which only tests know of. See gpu-rig/README.md. */

const PARAMETERS = '/sys/module/silicon/parameters';

/** `await setSilicon(shell, { pp_tile_ns: 200_000 })` */
export async function setSilicon(shell, parameters) {
  const writes = Object.entries(parameters).map(
    ([name, value]) => `echo ${value} >${PARAMETERS}/${name}`,
  );
  const { exitCode, output } = await shell.run(writes.join(' && '));
  if (exitCode !== 0) throw new Error(`The stand-in refused a parameter: ${output}`);
}

/** Every job that a core has ended since boot, with its true times. */
export async function siliconJobs(shell) {
  const { output } = await shell.run('cat /sys/kernel/debug/silicon_jobs');
  return [...output.matchAll(/^(\w+) (\d+) (\d+) (\w+)$/gm)].map(
    ([, unit, start, end, outcome]) => ({
      unit,
      startUs: Number(start) / 1000,
      runUs: (Number(end) - Number(start)) / 1000,
      faulted: outcome === 'fault',
    }),
  );
}

/** Holds the GPU at its lowest or highest clock, and returns that clock in MHz. */
export async function holdGpuClock(shell, which = 'highest') {
  const folder = 'cd /sys/class/devfreq/*.gpu';
  const { output } = await shell.run(`${folder} && cat available_frequencies`);
  const clocksHz = output.trim().split(' ').map(Number);
  const hz = which === 'highest' ? Math.max(...clocksHz) : Math.min(...clocksHz);
  await shell.run(`${folder} && echo 0 >min_freq && echo ${hz} >max_freq && echo ${hz} >min_freq`);
  return Math.round(hz / 1e6);
}

/** A shell line that draws this many frames. */
export function kmscube(frames) {
  return `kmscube -D /dev/dri/card1 -c ${frames}`;
}
