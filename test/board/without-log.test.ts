import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { targetWords } from './support/cma-user';
import { startLiveBoard } from './support/live';

const NOT_KNOWN = 'MMU faults, GPU timeouts and panics: not known';

let board;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali' });
  expect((await board.shell.run('rm /dev/kmsg')).exitCode).toBe(0);
});
afterAll(() => board?.stop());

test('a run without the kernel log says what it could not see, and why', async () => {
  const { stdout, stderr } = await runCli(['run', 'fragmentation', ...targetWords(board)]);
  expect(stdout).toContain(NOT_KNOWN);
  expect(stderr).toMatch(/No kernel-log: .*\/dev\/kmsg/);
});

test('a recording without it has no zeros, and is not clear', async () => {
  const out = join(temporaryFolder(), 'recording.obcap');
  const { stdout } = await runCli(['record', ...targetWords(board), '--out', out, '--', 'true']);
  expect(stdout).toContain(NOT_KNOWN);
  expect(stdout).not.toContain('0 panics');
  expect((await runCli(['analyze', out, '--json'])).json).toMatchObject({
    panics: null,
    notKnown: ['faults', 'gpuTimeouts', 'panics'],
    verdict: { outcome: 'inconclusive' },
  });
});
