import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MIB } from '#core/base/units';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { CMA_USER, installCmaUser } from './support/cma-user';
import { startLiveBoard } from './support/live';

/** Boots with that much CMA and runs the program under plain ftrace, as a user would by hand. */
async function churnUnder(bytes) {
  const board = await startLiveBoard({ kernelArguments: `cma=${bytes / MIB}M` });
  try {
    await installCmaUser(board.shell);
    const { output } = await board.shell.run(
      `cd /sys/kernel/debug/tracing; echo 1 >events/cma/enable; ${CMA_USER} churn 7; cat trace`,
    );
    const path = join(temporaryFolder(), 'trace.txt');
    writeFileSync(path, output);
    return { path, refusals: Number(/^(\d+) refused/m.exec(output)[1]) };
  } finally {
    await board.stop();
  }
}

async function advise(path, ...words) {
  return (await runCli(['what-if', path, '--json', ...words])).json;
}

test('the rebooted kernel fails just as often as the advice says, and never at its minimum', async () => {
  const roomy = await churnUnder(128 * MIB);
  const advice = await advise(roomy.path, '--profile', 'qemu-exynos4210');
  const { minimumBytes, curve } = advice;
  expect(advice).toMatchObject({ requests: 60, recordedFailures: 0, recordedBytes: 128 * MIB });
  expect((await advise(roomy.path)).minimumBytes).toBe(minimumBytes);

  expect((await churnUnder(minimumBytes)).refusals).toBe(0);
  for (const bytes of [minimumBytes - 4 * MIB, 16 * MIB]) {
    const { refusals, path } = await churnUnder(bytes);
    expect(refusals).toBeGreaterThan(0);
    expect(refusals).toBe(curve.find((point) => point.bytes === bytes).failures);

    // From a trace with refusals the minimum is an estimate, but its headroom must cover the truth.
    const estimate = await advise(path, '--profile', 'qemu-exynos4210');
    expect(estimate).toMatchObject({ recordedFailures: refusals, recordedBytes: bytes });
    expect(estimate.minimumBytes).toBeGreaterThan(bytes);
    expect(estimate.recommendedBytes).toBeGreaterThanOrEqual(minimumBytes);
  }
});
