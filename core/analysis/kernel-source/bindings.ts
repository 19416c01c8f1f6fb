import { folderOf, type Declaration, type KernelFiles } from './declarations';

export const BINDINGS_FOLDER = 'Documentation/devicetree/bindings/';

/** A schema gives a compatible as a constant or in a list. The older texts give it in quotes. */
const IN_SCHEMA =
  /(?:const:|^\s*-|[[,]\s)\s*["']?([a-z][\w.+]*[,-][\w,.+-]*\w)["']?(?=\s*(?:$|#|,\s|\]))/gim;
const IN_TEXT = /"([a-z][\w.+]*[,-][\w,.+-]+)"/gi;
const SUPPLY = /([\w-]+)-supply\b/g;
/** A key of patternProperties: "^vdd[0-9]-supply$". */
const SUPPLY_PATTERN = /^\s*["'](.*supply.*)["']:/gm;
const OTHER_SCHEMA = /\$ref:\s*["']?(\/schemas\/)?([\w,./-]+\.yaml)/g;

/** An example shows other devices too. */
function withoutExamples(text: string): string {
  return text.split(/^examples:/m, 1)[0]!;
}

export function findBindings(file: string, text: string): Declaration[] {
  const matches = withoutExamples(text).matchAll(file.endsWith('.yaml') ? IN_SCHEMA : IN_TEXT);
  const names = new Set([...matches].map(([, name = '']) => name.toLowerCase()));
  return [...names].map((name) => ({ table: 'binding', name, line: 1, kind: '', condition: '' }));
}

export interface BindingSupplies {
  files: string[];
  /** Without "-supply". */
  names: string[];
  /** These match whole properties. */
  patterns: RegExp[];
}

/** The supplies that the bindings of these compatibles allow, with the schemas that they build on. */
export function suppliesInBindings(kernel: KernelFiles, compatibles: string[]): BindingSupplies {
  const own = compatibles.flatMap((one) => kernel.find('binding', one.toLowerCase()));
  const files = new Set(own.map(({ file }) => file));
  const supplies: BindingSupplies = { files: [...files], names: [], patterns: [] };
  for (const file of files) {
    const text = withoutExamples(kernel.read(file) ?? '');
    supplies.names.push(...[...text.matchAll(SUPPLY)].map(([, name = '']) => name));
    for (const [, pattern = ''] of text.matchAll(SUPPLY_PATTERN)) {
      try {
        supplies.patterns.push(new RegExp(pattern));
      } catch {
        // Python's dialect, which JavaScript cannot read, may allow anything.
        supplies.patterns.push(/./);
      }
    }
    for (const [, fromTop, path = ''] of text.matchAll(OTHER_SCHEMA)) {
      let other = (fromTop ? BINDINGS_FOLDER : folderOf(file)) + path;
      while (/\w\/\.\.\//.test(other)) other = other.replace(/[^/]*\w\/\.\.\//, '');
      if (!other.includes('..')) files.add(other.replace(/\/(?:\.?\/)+/g, '/'));
    }
  }
  return supplies;
}
