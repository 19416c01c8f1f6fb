import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ROOT, runCli, startCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const RECORDING = join(ROOT, 'board-profiles/recordings/fragmentation.obcap');
const PROFILE = join(ROOT, 'board-profiles/qemu-exynos4210.json');
const SEQUENCE = join(ROOT, 'test/fixtures/formats/version-1/sequence.json');
const SIMULATE = ['run', 'leak', '--target', 'sim'];

function copyOf(source) {
  const path = join(temporaryFolder(), 'input');
  copyFileSync(source, path);
  return path;
}

async function expectRefusal(words, input) {
  const before = readFileSync(input);
  const { status, stderr } = await runCli(words);
  expect([status, stderr]).toEqual([2, expect.stringContaining('this command reads')]);
  expect(readFileSync(input).equals(before)).toBe(true);
}

test('compare refuses to write its report over a capture, through a symbolic link', async () => {
  const input = copyOf(RECORDING);
  symlinkSync(input, `${input}.xml`);
  await expectRefusal(['compare', RECORDING, input, '--junit', `${input}.xml`], input);
});

test('run refuses to write its capture over the workload, through a hard link', async () => {
  const input = copyOf(join(ROOT, 'board-profiles/workloads/leak.json'));
  linkSync(input, `${input}.obcap`);
  await expectRefusal(['run', input, '--target', 'sim', '--out', `${input}.obcap`], input);
});

test('a profile is an input also where only the workload names it', async () => {
  const profile = copyOf(PROFILE);
  const workload = `${profile}.workload.json`;
  const steps = [{ op: 'client.open', client: 'app', device: 'vgem' }];
  writeFileSync(workload, JSON.stringify({ name: 'one', profile, steps }));
  await expectRefusal(['run', workload, '--target', 'sim', '--out', profile], profile);
});

test('console refuses to append its log to the sequence that it plays', async () => {
  const input = copyOf(SEQUENCE);
  await expectRefusal(['console', 'sim', '--play', input, '--log', input], input);
});

test('--out keeps a recording that it replaces, and does not keep a simulation', async () => {
  const home = temporaryFolder();
  const out = copyOf(RECORDING);
  const { status, stderr } = await runCli([...SIMULATE, '--out', out], { home });
  await runCli([...SIMULATE, '--out', out], { home });

  const kept = readdirSync(join(home, 'captures')).map((name) => join(home, 'captures', name));
  expect([status, kept.length]).toEqual([0, 1]);
  expect(stderr).toContain(`is now kept as ${kept[0]}`);
  expect(readFileSync(kept[0]).equals(readFileSync(RECORDING))).toBe(true);
  expect(readFileSync(out, 'utf8')).toContain('"origin":"simulated"');
});

test.each([
  ['a short run', 1],
  ['a run that outlasts the failure', 30_000],
])('%s that cannot be saved leaves the old file, and nothing beside it', async (_, times) => {
  const [workload, folder] = [join(temporaryFolder(), 'waits.json'), temporaryFolder()];
  const steps = [{ op: 'repeat', times, steps: [{ op: 'wait', ms: 1 }] }];
  writeFileSync(workload, JSON.stringify({ name: 'waits', steps }));
  const out = join(folder, 'run.obcap');
  writeFileSync(out, 'old');
  const words = ['run', workload, '--target', 'sim', '--out', out, '--json'];
  const { status, json } = await runCli(words, { maxFileBlocks: 2 });

  expect([status, json.outcome, json.steps.length]).toEqual([2, 'failed', times]);
  expect(json.message).toContain(`Cannot write ${out}: the file has reached`);
  expect([readdirSync(folder), readFileSync(out, 'utf8')]).toEqual([['run.obcap'], 'old']);
});

test('Ctrl-C during an export leaves the old file, and nothing beside it', async () => {
  const [input, folder] = [join(temporaryFolder(), 'pipe'), temporaryFolder()];
  const out = join(folder, 'events.csv');
  writeFileSync(out, 'old');
  // The export cannot end while its input, a pipe, is held open.
  execFileSync('mkfifo', [input]);
  const pipe = await open(input, 'r+');
  const child = startCli(['export', input, '--out', out], { env: { TMPDIR: folder } });
  // The old file, the partial one and the copy of the pipe.
  await vi.waitUntil(() => readdirSync(folder).length === 3, { timeout: 30_000 });

  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  await pipe.close();
  expect([readdirSync(folder), readFileSync(out, 'utf8')]).toEqual([['events.csv'], 'old']);
});
