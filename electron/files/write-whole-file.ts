import { randomBytes } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { chmod, chown, open, rename } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { replaceControls } from '#core/base/text/control-characters';
import { MIB } from '#core/base/units';
import { errorCode, fileError } from './file-errors';
import { statIfAny } from './files-in-use';
import { isWritable, makeFolder } from './make-folder';
import { temporaryFiles } from './temporary-files';

const WRITE_CHARACTERS = MIB;
/** Linux's MAXSYMLINKS. */
const MAX_LINK_HOPS = 40;
const PERMISSION_BITS = 0o777;
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;
const STANDARD_DESCRIPTORS: Record<string, number> = { '/dev/stdout': 1, '/dev/stderr': 2 };

/** A file's text, or a function that hands it over piece by piece. */
export type FileContent = string | ((write: (text: string) => void) => Promise<void>);

/** True where bytes go straight to a reader, so that there is no old content to replace. */
export function isStream(path: string): boolean {
  return redirectedDescriptor(path) !== undefined || statIfAny(path)?.isFile() === false;
}

/**
 * After a failure, a crash or a full disk, the file holds all of its old content or all of the new.
 * Links stay links and permissions stay as they were. A pipe or a device is written directly.
 */
export async function writeWholeFile(path: string, content: FileContent): Promise<void> {
  try {
    const descriptor = redirectedDescriptor(path);
    if (descriptor !== undefined) await writeContent(descriptor, content);
    else if (isStream(path)) await writeTo(path, content, { sync: false });
    else await replaceFile(followLinks(path), content);
  } catch (error) {
    // An error with no code comes from making the content, and is not the file's fault.
    throw errorCode(error) ? fileError('write', path, error) : error;
  }
}

/** The shell's `> file` behind /dev/stdout. Opening it anew would overwrite what else is printed. */
function redirectedDescriptor(path: string): number | undefined {
  const number = STANDARD_DESCRIPTORS[path] ?? DESCRIPTOR_PATH.exec(path)?.[1];
  return number !== undefined && statIfAny(path)?.isFile() ? Number(number) : undefined;
}

/** Unlike realpath, this also follows a link whose target does not exist yet. */
function followLinks(path: string): string {
  let target = path;
  for (let hops = 0; hops < MAX_LINK_HOPS; hops++) {
    if (!lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) return target;
    target = resolve(realpathSync(dirname(target)), readlinkSync(target));
  }
  return realpathSync(target);
}

async function replaceFile(path: string, content: FileContent): Promise<void> {
  const old = statIfAny(path);
  if (old) accessSync(path, constants.W_OK);
  else makeFolder(dirname(path));
  // A rename would part a file from its hard links, and needs the right to write in its folder.
  const canRename = !old || (old.nlink <= 1 && isWritable(dirname(path)));
  const name = `.origen-bench-${randomBytes(6).toString('hex')}.part`;
  const partial = join(isWritable(dirname(path)) || !old ? dirname(path) : tmpdir(), name);

  temporaryFiles.add(partial);
  try {
    const mode = old && Number(old.mode) & PERMISSION_BITS;
    await writeTo(partial, content, { sync: true, mode });
    if (old && mode !== undefined) {
      // Only root may give a file away, and FAT has no permissions. Neither should stop the write.
      await chown(partial, Number(old.uid), Number(old.gid)).catch(() => undefined);
      await chmod(partial, mode).catch(() => undefined);
    }
    if (canRename) await rename(partial, path);
    else overwriteInPlace(path, partial);
  } finally {
    temporaryFiles.delete(partial);
    if (statIfAny(partial)) rmSync(partial);
  }
}

/** Synchronous, so that Ctrl-C waits for it. Node's copyFile would delete the target on failure. */
function overwriteInPlace(path: string, source: string): void {
  const buffer = Buffer.allocUnsafe(MIB);
  const from = openSync(source, 'r');
  const to = openSync(path, 'w');
  try {
    for (let length = readSync(from, buffer); length > 0; length = readSync(from, buffer)) {
      writeFileSync(to, buffer.subarray(0, length));
    }
  } finally {
    closeSync(from);
    closeSync(to);
  }
}

async function writeTo(
  path: string,
  content: FileContent,
  { sync, mode }: { sync: boolean; mode?: number },
): Promise<void> {
  const file = await open(path, 'w', mode);
  try {
    await writeContent(file.fd, content);
    if (sync) await file.sync();
  } finally {
    await file.close();
  }
}

async function writeContent(descriptor: number, content: FileContent): Promise<void> {
  // With --out /dev/stdout, a log's text would otherwise steer the user's terminal.
  const isTerminal = isatty(descriptor);
  const write = (text: string) =>
    writeFileSync(descriptor, isTerminal ? replaceControls(text.replaceAll('\r\n', '\n')) : text);
  if (typeof content === 'string') return write(content);
  let pending = '';
  await content((text) => {
    pending += text;
    if (pending.length < WRITE_CHARACTERS) return;
    write(pending);
    pending = '';
  });
  write(pending);
}
