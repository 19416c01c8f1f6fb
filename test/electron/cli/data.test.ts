import { chmodSync, closeSync, existsSync, mkdirSync, openSync, readdirSync } from 'node:fs';
import { readFileSync, renameSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT, runCli } from '#test/support/cli';
import { startSshServer } from '#test/support/ssh-server';
import { temporaryFolder } from '#test/support/temporary-folder';

const stored = (name) => readFileSync(join(ROOT, 'test/fixtures/formats/version-1', name));
const [LIVE, SIMULATED] = [stored('live.obcap'), stored('simulated.obcap')];
const SECONDS_PER_DAY = 86_400;

function addFile(folder, name, content, ageInDays = 40) {
  const path = join(folder, name);
  const seconds = Date.now() / 1000 - ageInDays * SECONDS_PER_DAY;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  utimesSync(path, seconds, seconds);
  return path;
}

describe('a data folder that has grown', () => {
  function grownFolder() {
    const home = temporaryFolder();
    const files = {
      old: addFile(home, 'captures/old.obcap', SIMULATED),
      recent: addFile(home, 'captures/recent.obcap', SIMULATED, 2),
      noted: addFile(home, 'captures/noted.obcap', SIMULATED),
      live: addFile(home, 'captures/live.obcap', LIVE),
      stranger: addFile(home, 'captures/notes.txt', 'mine'),
      log: addFile(home, 'console-logs/old.log', 'U-Boot'),
      openLog: addFile(home, 'console-logs/open.log', 'U-Boot'),
      copy: addFile(home, 'imports/file-a/dmesg.txt', 'Linux'),
      outside: addFile(temporaryFolder(), 'dmesg.txt', 'Linux'),
    };
    symlinkSync(dirname(files.outside), join(home, 'imports/file-b'));
    addFile(home, 'settings.json', JSON.stringify({ notes: { [files.noted]: 'the good one' } }));
    const gone = () => Object.keys(files).filter((name) => !existsSync(files[name]));
    return { home, files, gone };
  }

  test('is measured by part', async () => {
    const { json } = await runCli(['data', '--json'], grownFolder());
    expect(json.parts).toMatchObject([
      { part: 'simulations', files: 3, bytes: 3 * SIMULATED.length },
      { part: 'recordings', files: 1, bytes: LIVE.length },
      { part: 'console-logs', files: 2, bytes: 12 },
      { part: 'imports', files: 1, bytes: 5 },
      { part: 'other', files: 2 },
    ]);
  });

  test('loses only old files that nobody wants, and recordings only by name', async () => {
    const { home, files, gone } = grownFolder();
    const clear = (...words) => runCli(['data', 'clear', '--older-than', '30', ...words], { home });
    const descriptor = openSync(files.openLog, 'a');
    const dryRun = await clear('--dry-run', '--json');
    expect([dryRun.json.freedBytes, gone()]).toEqual([SIMULATED.length + 11, []]);

    const { stdout } = await clear();
    closeSync(descriptor);
    expect(gone()).toEqual(['old', 'log', 'copy']);
    expect(stdout).toContain('noted.obcap, as it has a note');
    await clear('recordings');
    expect(gone()).toEqual(['old', 'live', 'log', 'copy']);
  });

  test('keeps its notes when it is moved, and a dropped recording counts as one', async () => {
    const { home: old } = grownFolder();
    addFile(old, 'imports/file-c/board.obcap', LIVE);
    const home = join(temporaryFolder(), 'moved');
    renameSync(old, home);
    const { json } = await runCli(['data', 'clear', '--older-than', '30', '--json'], { home });
    expect(json.kept).toEqual([
      { path: join(home, 'captures/noted.obcap'), reason: 'it has a note' },
    ]);
    expect(existsSync(join(home, 'imports/file-c/board.obcap'))).toBe(true);
    expect(existsSync(join(home, 'imports/file-a'))).toBe(false);
  });

  test('is not cleared while its notes cannot be read', async () => {
    const { home, gone } = grownFolder();
    writeFileSync(join(home, 'settings.json'), '{"notes": {');
    const { status } = await runCli(['data', 'clear', '--older-than', '0'], { home });
    expect([status, gone()]).toEqual([2, []]);
  });
});

describe('a read-only data folder', () => {
  function readOnlyFolder() {
    const home = temporaryFolder();
    chmodSync(home, 0o555);
    return { home, obeysPermissions: true, env: { TMPDIR: temporaryFolder() } };
  }

  test('does not stop a first ssh session, whose capture is saved elsewhere', async () => {
    const { port } = await startSshServer();
    const options = readOnlyFolder();
    const target = ['--target', `ssh://me@127.0.0.1:${port}`, '--accept-new-host-key'];
    const { status, stderr, json } = await runCli(
      ['record', ...target, '--json', '--', 'true'],
      options,
    );
    expect(stderr).toContain('known-hosts.json: permission denied. The host key of');
    expect(stderr).toContain('captures: permission denied. New files go to');
    expect([status, readdirSync(options.home)]).toEqual([0, []]);
    expect(readFileSync(json.capture, 'utf8')).toContain('"outcome":"done"');
  });

  test('has a replaced recording kept beside the output', async () => {
    const out = addFile(temporaryFolder(), 'run.obcap', LIVE);
    const words = ['run', 'leak', '--target', 'sim', '--out', out];
    const { stderr } = await runCli(words, readOnlyFolder());
    const [, copy] = /kept as (.*)/.exec(stderr);
    expect([dirname(copy), readFileSync(copy).equals(LIVE)]).toEqual([dirname(out), true]);
  });
});
