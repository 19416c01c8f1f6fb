import { execFileSync } from 'node:child_process';
import { closeSync, linkSync, lstatSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWholeFile } from '#electron/files/write-whole-file';
import { temporaryFolder } from '#test/support/temporary-folder';

function pathsOf(...names) {
  const folder = temporaryFolder();
  return names.map((name) => join(folder, name));
}

test('a symbolic link stays a link, whether or not its target exists yet', async () => {
  const [target, link] = pathsOf('target', 'link');
  symlinkSync('target', link);
  for (const text of ['first', 'second']) {
    await writeWholeFile(link, text);
    expect([lstatSync(link).isSymbolicLink(), readFileSync(target, 'utf8')]).toEqual([true, text]);
  }
});

test('links that lead in a circle are an error', async () => {
  const [link] = pathsOf('link');
  symlinkSync('link', link);
  await expect(writeWholeFile(link, 'text')).rejects.toThrow(`Cannot write ${link}`);
});

test('every hard link gets the new content', async () => {
  const [first, second] = pathsOf('first', 'second');
  writeFileSync(first, 'the old content');
  linkSync(first, second);
  await writeWholeFile(first, 'new');
  expect(readFileSync(second, 'utf8')).toBe('new');
});

test('a private file stays private', async () => {
  const [path] = pathsOf('private');
  writeFileSync(path, 'old', { mode: 0o600 });
  await writeWholeFile(path, 'new');
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('a pipe is written to, and stays a pipe', async () => {
  const [path] = pathsOf('pipe');
  execFileSync('mkfifo', [path]);
  const [text] = await Promise.all([readFile(path, 'utf8'), writeWholeFile(path, 'through')]);
  expect([text, statSync(path).isFIFO()]).toEqual(['through', true]);
});

test('a descriptor that the shell opened is written where it stands', async () => {
  const [path] = pathsOf('redirected');
  const descriptor = openSync(path, 'w');
  writeFileSync(descriptor, 'before ');
  await writeWholeFile(`/dev/fd/${descriptor}`, 'report');
  writeFileSync(descriptor, ' after');
  closeSync(descriptor);
  expect(readFileSync(path, 'utf8')).toBe('before report after');
});

test('content that fails half-way leaves the old file, and nothing beside it', async () => {
  const [folder, path] = pathsOf('.', 'file');
  writeFileSync(path, 'old');
  const failing = async (write) => {
    write('x'.repeat(3_000_000));
    throw new Error('no more');
  };
  await expect(writeWholeFile(path, failing)).rejects.toThrow(/^no more$/);
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['file'], 'old']);
});
