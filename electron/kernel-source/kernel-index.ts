import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { BINDINGS_FOLDER, findBindings } from '#core/analysis/kernel-source/bindings';
import type { Declaration, Declared, Table } from '#core/analysis/kernel-source/declarations';
import { findDriverTables } from '#core/analysis/kernel-source/driver-tables';
import { keywordOf } from '#core/analysis/kernel-source/format-match';
import { findFormatStrings, type FormatString } from '#core/analysis/kernel-source/format-strings';
import { findOptions } from '#core/analysis/kernel-source/kconfig-files';
import { listSourceFiles, readSourceFile, type KernelTree } from './kernel-tree';

/** The index is only a cache: one with another first line is made anew. */
const SIGNATURE = 'origen-bench kernel index, version 2\n';
const NEWLINE = 0x0a;
const TAB = 0x09;

export interface IndexedFormat extends FormatString {
  file: string;
}

/**
 * Every format string of a kernel tree, and what its drivers, bindings and Kconfig files declare.
 * The file is the signature, a line of JSON with each source file's stamp, and sorted rows. A format's
 * row is keyword, file, line, callee and format. A declaration's is "table:name", file, line, kind
 * and condition. Rows are found by bisection, so that opening the index costs no parsing.
 */
export class KernelIndex {
  private readonly firstRowAt: number;

  /** Without bytes, or with damaged ones, the index is empty. */
  constructor(readonly bytes: Buffer = Buffer.alloc(0)) {
    const isWhole =
      bytes.toString('utf8', 0, SIGNATURE.length) === SIGNATURE && bytes.at(-1) === NEWLINE;
    this.firstRowAt = isWhole ? bytes.indexOf(NEWLINE, SIGNATURE.length) + 1 : bytes.length;
  }

  static pathFor(tree: KernelTree, dataFolder: string): string {
    const name = createHash('sha256').update(tree.sourceFolder).digest('hex').slice(0, 16);
    return join(dataFolder, 'kernel-index', `${name}.index`);
  }

  static async read(path: string): Promise<KernelIndex> {
    return new KernelIndex(await readFile(path).catch(() => undefined));
  }

  formatsUnder(keyword: string): IndexedFormat[] {
    return this.rowsBetween(keyword, `${keyword}\0`).map((row) => {
      const [, file = '', line, callee = '', format = '', newline] = row.split('\t');
      return { file, line: Number(line), callee, format: newline ? `${format}\n` : format };
    });
  }

  find<Of extends Table>(table: Of, name: string): Declared<Of>[] {
    return this.rowsBetween(`${table}:${name}`, `${table}:${name}\0`).map((row) => {
      const [, file = '', line, kind, condition = ''] = row.split('\t');
      return {
        table,
        name,
        file,
        line: Number(line),
        kind: kind as Declared<Of>['kind'],
        condition,
      };
    });
  }

  namesIn(table: Table): string[] {
    // ";" is the character after ":".
    const rows = this.rowsBetween(`${table}:`, `${table};`);
    return [...new Set(rows.map((row) => row.slice(table.length + 1, row.indexOf('\t'))))];
  }

  /** Whether no file has changed. An empty index answers without looking. */
  isCurrentFor(tree: KernelTree): boolean {
    if (this.firstRowAt === this.bytes.length) return false;
    return this.bytes.toString('utf8', 0, this.firstRowAt) === headOf(listSourceFiles(tree));
  }

  /** Reads only the files that have changed. Returns this same index if none has. */
  updated(tree: KernelTree, onProgress: (fraction: number) => void): KernelIndex {
    const known = this.stamps();
    const stamps = listSourceFiles(tree);
    const changed = [...stamps.keys()].filter((file) => known.get(file) !== stamps.get(file));
    if (!changed.length && known.size === stamps.size) return this;

    const oldRows = known.size ? this.bytes.toString('utf8', this.firstRowAt).split('\n') : [];
    const rows = oldRows.filter((row) => {
      const [, file = ''] = row.split('\t', 2);
      return stamps.has(file) && known.get(file) === stamps.get(file);
    });
    for (const [done, file] of changed.entries()) {
      onProgress(done / changed.length);
      // A slice of a string keeps the whole of it in memory, so the rows are copied out.
      const text = Buffer.from(rowsOf(file, readSourceFile(tree, file) ?? ''));
      for (const row of text.toString().split('\n')) if (row) rows.push(row);
    }
    const body = rows.length ? `${rows.sort().join('\n')}\n` : '';
    return new KernelIndex(Buffer.from(headOf(stamps) + body));
  }

  private stamps(): Map<string, string> {
    try {
      const json = this.bytes.toString('utf8', SIGNATURE.length, this.firstRowAt);
      return new Map(JSON.parse(json) as [string, string][]);
    } catch {
      return new Map();
    }
  }

  private rowsBetween(first: string, end: string): string[] {
    return this.bytes
      .toString('utf8', this.bisect(first), this.bisect(end))
      .split('\n')
      .slice(0, -1);
  }

  /** Where the first row starts whose keyword does not sort before this one. */
  private bisect(keyword: string): number {
    const { bytes } = this;
    let [low, high] = [this.firstRowAt, bytes.length];
    while (low < high) {
      const start = bytes.lastIndexOf(NEWLINE, ((low + high) >>> 1) - 1) + 1;
      const isBefore = bytes.toString('utf8', start, bytes.indexOf(TAB, start)) < keyword;
      if (isBefore) low = bytes.indexOf(NEWLINE, start) + 1;
      else high = start;
    }
    return low;
  }
}

function headOf(stamps: Map<string, string>): string {
  return `${SIGNATURE}${JSON.stringify([...stamps])}\n`;
}

function rowsOf(file: string, source: string): string {
  if (file.startsWith(BINDINGS_FOLDER)) return rowsOfTables(file, findBindings(file, source));
  if (!/\.[ch]$/.test(file)) return rowsOfTables(file, findOptions(source));
  if (!source.includes('"')) return '';
  const rows = findFormatStrings(source).flatMap(({ line, callee, format }) => {
    const keyword = keywordOf(format);
    const newline = format.endsWith('\n') ? 'n' : '';
    return keyword ? [keyword, file, line, callee, format.trimEnd(), newline].join('\t') : [];
  });
  return [...rows, rowsOfTables(file, findDriverTables(file, source))].join('\n');
}

function rowsOfTables(file: string, declarations: Declaration[]): string {
  const rows = declarations.map(({ table, name, line, kind, condition }) =>
    [`${table}:${name}`, file, line, kind, condition.replace(/\s+/g, ' ')].join('\t'),
  );
  return rows.join('\n');
}
