import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCli } from '#test/support/cli';
import { HEALTHY_BOOTS, PLANTED_BOOTS, recordedLines } from '#test/support/planted-boots';
import { temporaryFolder } from '#test/support/temporary-folder';
import { startLiveBoard } from './support/live';
import { gpuRigFolder, rigFolder } from './support/rig';

const BOOTS = Object.entries({ ...HEALTHY_BOOTS, ...PLANTED_BOOTS });

async function analyze(lines, boardFolder, home) {
  const log = join(home, 'console.log');
  writeFileSync(log, lines.join('\n'));
  const words = ['analyze', log, '--kernel', join(boardFolder, 'obj'), '--json'];
  return (await runCli(words, { home })).json;
}

function reportShare(name, { errorLines }) {
  const missed = errorLines.filter(({ source }) => !source);
  const found = errorLines.length - missed.length;
  console.log(`${name}: the source of ${found} of ${errorLines.length} error lines was found.`);
  expect(errorLines.length).toBeGreaterThan(0);
  const texts = missed.map(({ text }) => text).join('\n');
  expect(found / errorLines.length, texts).toBeGreaterThan(0.9);
}

/** Lines without a timestamp are init's, and no kernel tree has them. */
function kernelLinesOf(isPlain) {
  return BOOTS.filter(([, { plain = false }]) => plain === isPlain)
    .flatMap(([name]) => recordedLines(name))
    .filter((line) => line.startsWith('['));
}

test("the plain board's error lines are found in its tree", async () => {
  reportShare('Linux 6.1', await analyze(kernelLinesOf(true), rigFolder(), temporaryFolder()));
});

test("the GPU board's error lines are found in its tree, and a backtrace in its vmlinux", async () => {
  const home = temporaryFolder();
  reportShare('Linux 6.12', await analyze(kernelLinesOf(false), gpuRigFolder(), home));

  const board = await startLiveBoard({ gpu: 'mali' });
  onTestFinished(board.stop);
  const { output } = await board.shell.run(
    'dmesg -c >/dev/null; echo l >/proc/sysrq-trigger; dmesg',
  );
  const lines = output.split('\n');
  const { frames } = (await analyze(lines, gpuRigFolder(), home)).kernelSource;
  const [place] = frames.find(({ text }) => /from __handle_sysrq\+/.test(text)).places;
  expect(place).toMatchObject({ file: 'drivers/tty/sysrq.c', function: '__handle_sysrq' });
  const source = readFileSync(join(gpuRigFolder(), 'obj/source', place.file), 'utf8');
  expect(source.split('\n')[place.line - 1]).toContain('->handler(');

  const otherBuild = lines.map((line) => line.replace(/(__handle_sysrq\+0x\w+\/0x)/, '$1f'));
  const { remarks } = (await analyze(otherBuild, gpuRigFolder(), home)).kernelSource;
  expect(remarks).toContainEqual(expect.stringContaining('not the build that printed this'));
});
