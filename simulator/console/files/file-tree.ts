import { KernelError } from '../../engine/kernel-error';

/** A file that the kernel makes up when it is read, or acts on when it is written. */
export interface KernelFile {
  read?: () => string;
  write?: (text: string) => void;
}

export type Files = Record<string, KernelFile>;

export function textFile(readLines: () => (string | number)[]): KernelFile {
  return { read: () => joinLines(readLines()) };
}

export function valueFile(readValue: () => string | number): KernelFile {
  return textFile(() => [readValue()]);
}

export function joinLines(lines: (string | number)[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

export function inFolder(folder: string, files: Files): Files {
  return Object.fromEntries(
    Object.entries(files).map(([name, file]) => [`${folder}/${name}`, file]),
  );
}

/** Files by absolute path, seen from a working folder. Its refusals are KernelErrors. */
export class FileTree {
  private readonly files: Map<string, KernelFile>;
  private readonly folders = new Map<string, Set<string>>();
  private working = '/';

  constructor(files: Files) {
    this.files = new Map(Object.entries(files));
    for (const path of this.files.keys()) {
      const names = path.split('/').slice(1);
      for (const [depth, name] of names.entries()) {
        const folder = `/${names.slice(0, depth).join('/')}`;
        this.folders.set(folder, (this.folders.get(folder) ?? new Set<string>()).add(name));
      }
    }
  }

  get workingFolder(): string {
    return this.working;
  }

  changeFolder(path: string): void {
    if (!this.isFolder(path)) throw new KernelError(this.exists(path) ? 'ENOTDIR' : 'ENOENT');
    this.working = this.resolve(path);
  }

  isFolder(path: string): boolean {
    return this.folders.has(this.resolve(path));
  }

  exists(path: string): boolean {
    return this.isFolder(path) || this.files.has(this.resolve(path));
  }

  /** Empty for anything but a folder. */
  list(path: string): string[] {
    return [...(this.folders.get(this.resolve(path)) ?? [])].sort();
  }

  read(path: string): string {
    const { read } = this.open(path);
    if (!read) throw new KernelError('EACCES');
    return read();
  }

  write(path: string, text: string): void {
    const { write } = this.open(path);
    if (!write) throw new KernelError('EACCES');
    write(text);
  }

  /** The paths that a pattern with `*` and `?` stands for, or else the pattern. */
  glob(pattern: string): string[] {
    let paths = [''];
    for (const [depth, part] of pattern.split('/').entries()) {
      const folders = depth === 0 ? paths : paths.map((path) => `${path}/`);
      paths = folders.flatMap((folder) => this.matching(folder, part).map((name) => folder + name));
    }
    const found = paths.filter((path) => this.exists(path));
    return found.length > 0 ? found : [pattern];
  }

  private matching(folder: string, part: string): string[] {
    if (!/[*?]/.test(part)) return [part];
    const escaped = part.replace(/[^\w*?]/g, '\\$&');
    const pattern = new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`);
    return this.list(folder).filter((name) => pattern.test(name));
  }

  private open(path: string): KernelFile {
    const file = this.files.get(this.resolve(path));
    if (!file) throw new KernelError(this.isFolder(path) ? 'EISDIR' : 'ENOENT');
    return file;
  }

  private resolve(path: string): string {
    const names: string[] = [];
    for (const name of (path.startsWith('/') ? path : `${this.working}/${path}`).split('/')) {
      if (name === '..') names.pop();
      else if (name && name !== '.') names.push(name);
    }
    return `/${names.join('/')}`;
  }
}
