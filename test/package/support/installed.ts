import { execFile, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startBoard } from '#test/board/support/board';
import { answersOf } from '#test/board/support/live';
import { KERNEL_ANSWERS } from '#test/support/cli';
import { PATIENTLY } from '#test/support/processes';
import { hasPty, openPty } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';
import { expectWorkbenchAt, isolatedEnvironment, startServing } from './served';

const WORKLOAD = join(KERNEL_ANSWERS, 'fragmentation.workload.json');
const EXPECTED = join(KERNEL_ANSWERS, 'fragmentation.expected.json');

/** What every form of the product must do. `commandLine` is the words that start it. */
export function testInstalledProduct(commandLine) {
  const [command, ...firstWords] = commandLine;
  const elsewhere = () => ({ cwd: temporaryFolder(), env: isolatedEnvironment() });

  async function expectKernelAnswers(...options) {
    const words = [...firstWords, 'run', WORKLOAD, '--json', ...options];
    const { stdout } = await promisify(execFile)(command, words, elsewhere());
    const { steps } = JSON.parse(readFileSync(EXPECTED, 'utf8'));
    expect(answersOf(JSON.parse(stdout).steps)).toEqual(answersOf(steps));
  }

  test('simulates with a profile that it ships', async () => {
    await expectKernelAnswers('--target', 'sim', '--profile', 'qemu-exynos4210');
  });

  test('sends its probe to the emulated board, and runs there', async () => {
    const board = await startBoard();
    onTestFinished(board.stop);
    const target = ['--target', `ssh://root@127.0.0.1:${board.sshPort}`];
    await expectKernelAnswers(...target, '--identity', board.identityPath, '--accept-new-host-key');
  });

  test.runIf(hasPty)('opens a port through the serial binding', async () => {
    const port = await openPty();
    const terminal = spawn(command, [...firstWords, 'console', port.path], elsewhere());
    onTestFinished(() => void terminal.kill());
    let shown = '';
    terminal.stdout.on('data', (bytes) => (shown += bytes));
    await vi.waitFor(() => {
      port.write('Starting kernel\r\n');
      expect(shown).toContain('Starting kernel');
    }, PATIENTLY);
  });

  test.each([['serve'], []].map((words) => ({ words })))(
    'serves the window, and runs the example in workers, given $words',
    async ({ words }) => {
      const { url, interrupt } = await startServing([...commandLine, ...words]);
      await expectWorkbenchAt(url);
      expect(await interrupt()).toBe(0);
    },
  );
}
