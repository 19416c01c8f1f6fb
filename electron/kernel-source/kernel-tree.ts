import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { BINDINGS_FOLDER } from '#core/analysis/kernel-source/bindings';
import { UserError } from '#core/base/errors';
import { expandHome } from '../files/expand-home';
import { fileError } from '../files/file-errors';

/** These hold programs for the host or for user space, which print nothing to the kernel's log. */
const NOT_THE_KERNEL = new Set(['Documentation', 'samples', 'scripts', 'tools', 'usr']);
const CODE = /(?<!\.mod)\.[ch]$|^Kconfig(?:\.[\w-]+)?$/;
const BINDING = /\.(?:yaml|txt)$/;

/** The user's kernel tree, which is only ever read. */
export interface KernelTree {
  sourceFolder: string;
  /** Where its objects and vmlinux are: the source folder, or the one given to make as O=. */
  buildFolder: string;
  /** The version in the tree's Makefile: "6.12.3". */
  version: string;
}

function versionIn(folder: string): string | null {
  const makefile = join(folder, 'Makefile');
  if (!existsSync(makefile)) return null;
  const text = readFileSync(makefile, 'latin1');
  const numbers = ['VERSION', 'PATCHLEVEL', 'SUBLEVEL'].map(
    (name) => new RegExp(`^${name} *= *(\\d+)`, 'm').exec(text)?.[1],
  );
  return numbers[0] && numbers[1] ? numbers.filter(Boolean).join('.') : null;
}

/** Takes the top of the sources, or a build folder, in which kbuild leaves a link named "source". */
export function openKernelTree(folder: string): KernelTree {
  try {
    const buildFolder = realpathSync(expandHome(folder));
    for (const candidate of [buildFolder, join(buildFolder, 'source')]) {
      const version = versionIn(candidate);
      if (version) return { sourceFolder: realpathSync(candidate), buildFolder, version };
    }
  } catch (error) {
    throw fileError('read', folder, error);
  }
  throw new UserError(
    `${folder} is not a kernel tree: it has no Makefile with VERSION and PATCHLEVEL. ` +
      'Name the top folder of the sources, or the folder that you gave to make as O=.',
  );
}

/** Every C file, header, Kconfig file and binding, each with a stamp that changes when the file does. */
export function listSourceFiles({ sourceFolder }: KernelTree): Map<string, string> {
  const stamps = new Map<string, string>();
  function visit(folder: string, wanted: RegExp): void {
    for (const entry of readdirSync(join(sourceFolder, folder), { withFileTypes: true })) {
      const path = folder + entry.name;
      if (entry.name.startsWith('.') || NOT_THE_KERNEL.has(path)) continue;
      // Thousands of device trees lie in each boot/dts, and no code.
      if (entry.isDirectory() && !path.endsWith('/boot/dts')) visit(`${path}/`, wanted);
      if (!entry.isFile() || !wanted.test(entry.name)) continue;
      const { size, mtimeMs } = statSync(`${sourceFolder}/${path}`);
      stamps.set(path, `${size} ${mtimeMs}`);
    }
  }
  try {
    visit('', CODE);
    if (existsSync(join(sourceFolder, BINDINGS_FOLDER))) visit(BINDINGS_FOLDER, BINDING);
  } catch (error) {
    throw fileError('read', (error as NodeJS.ErrnoException).path ?? sourceFolder, error);
  }
  return stamps;
}

/** Null for a file that has gone. */
export function readSourceFile({ sourceFolder }: KernelTree, file: string): string | null {
  try {
    return readFileSync(join(sourceFolder, file), 'utf8');
  } catch {
    return null;
  }
}

/**
 * A path from a log or from debug information, as a path in the tree. It may start with the folder
 * in which the kernel was built, on another machine. Null if the tree has no such file.
 */
export function pathInTree({ sourceFolder }: KernelTree, path: string): string | null {
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..') names.pop();
    else if (name && name !== '.') names.push(name);
  }
  // A bare file name could be that of any folder, so the last candidate keeps one.
  for (let first = 0; first < Math.max(1, names.length - 1); first++) {
    const file = names.slice(first).join('/');
    if (statSync(join(sourceFolder, file), { throwIfNoEntry: false })?.isFile()) return file;
  }
  return null;
}
