import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FOLDER = '/tmp/culprits';
const PATIENCE_MS = 120_000;

function build(name) {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
  const program = join(folder, 'culprit');
  const source = join(import.meta.dirname, `../programs/${name}.c`);
  try {
    const flags = ['-Os', '-Wall', '-static', '-s', '-pthread'];
    execFileSync('arm-linux-gnueabihf-gcc', [...flags, source, '-o', program]);
    return readFileSync(program);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Builds programs/culprit.c or its like, and puts it on the board. A process is called as its link is. */
export async function installCulprit(shell, program = 'culprit') {
  const run = async (command) => (await shell.run(command, { deadlineMs: PATIENCE_MS })).output;
  await run(`mkdir -p ${FOLDER}`);
  await shell.upload(`${FOLDER}/${program}`, build(program));
  await run(`chmod +x ${FOLDER}/${program}`);

  /** The path that runs the program as a process of this name. */
  async function named(name) {
    await run(`ln -sf ${program} ${FOLDER}/${name}`);
    return `${FOLDER}/${name}`;
  }

  /** Starts one that stays, and returns its pid once it is ready: `start('camerad', 'keep 2 3')`. */
  async function start(name, words) {
    const path = await named(name);
    const printed = await run(
      `: >${path}.out; setsid ${path} ${words} >${path}.out 2>&1 </dev/null & ` +
        `until [ -s ${path}.out ]; do sleep 0.1; done; echo $! $(cat ${path}.out)`,
    );
    const [, pid] = /^(\d+) ready$/m.exec(printed) ?? [];
    if (!pid) throw new Error(`${name} did not start: ${printed}`);
    return Number(pid);
  }

  /** Ends processes, and waits until their memory is free. */
  async function stop(...pids) {
    const isAlive = pids.map((pid) => `grep -qs ^VmSize /proc/${pid}/status`).join(' || ');
    await run(`kill -9 ${pids.join(' ')}; while ${isAlive}; do sleep 0.1; done`);
  }

  return { named, start, stop };
}
