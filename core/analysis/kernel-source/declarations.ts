/** What a kernel's files declare, each kind in a table of the index. */
interface Tables {
  /** "driver": in a driver's match table. "table": in another table. "mention": any other use. */
  compatible: 'driver' | 'table' | 'mention';
  /** A name by which a bus matches a driver. */
  id: 'platform' | 'i2c' | 'spi' | 'amba';
  /** A compatible that a binding describes. */
  binding: '';
  /** An option of Kconfig. "hidden" has no prompt, so only a default or another option sets it. */
  option: 'bool' | 'tristate' | 'hidden bool' | 'hidden tristate' | 'value';
  /** By the option that it sets: a `default`, or a `select` in another option. */
  setter: 'default' | 'select';
  /** By its path: a Kconfig file that another takes in. */
  source: '';
}

export type Table = keyof Tables;

export interface Declaration<Of extends Table = Table> {
  table: Of;
  name: string;
  line: number;
  kind: Tables[Of];
  /** When it applies, as an expression of Kconfig. Empty for always. */
  condition: string;
}

export type Declared<Of extends Table> = Declaration<Of> & { file: string };

/** A kernel's source, as far as the check of a device tree asks about it. */
export interface KernelFiles {
  find<Of extends Table>(table: Of, name: string): Declared<Of>[];
  namesIn(table: Table): string[];
  /** Null where there is no such file. */
  read(file: string): string | null;
}

/** "A", "B || C" → "A && (B || C)" */
export function allOf(conditions: string[]): string {
  const parts = conditions.filter(Boolean);
  return parts.map((one) => (one.includes('||') ? `(${one})` : one)).join(' && ');
}

export function folderOf(file: string): string {
  return file.slice(0, file.lastIndexOf('/') + 1);
}
