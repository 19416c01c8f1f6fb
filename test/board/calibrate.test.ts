import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseProfile } from '#core/formats/profile/parse';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { startBoard } from './support/board';
import { targetWords } from './support/cma-user';

test("calibration brings the simulator nearer to the emulated board's times", async () => {
  const board = await startBoard();
  onTestFinished(board.stop);
  const capture = join(temporaryFolder(), 'board.obcap');
  const out = join(temporaryFolder(), 'fitted.json');
  const run = await runCli(['run', 'calibration', ...targetWords(board), '--out', capture]);
  expect(run.status).toBe(0);

  const { json } = await runCli(['calibrate', capture, '--out', out, '--json']);
  const { timing } = parseProfile(readFileSync(out, 'utf8'));
  expect(timing.ioctlUs).toMatchObject({
    origin: 'calibrated',
    source: expect.stringContaining('board.obcap'),
  });
  expect(timing.busMBps.origin).toBe('published');
  // An emulator is many times slower than the profile, whatever the load on its host.
  for (const measure of ['GEM allocation', 'PRIME export', 'PRIME import']) {
    const { errorBefore, errorAfter } = json.errors.find((row) => row.measure === measure);
    expect(errorAfter, measure).toBeLessThan(errorBefore);
  }
});
