import { allOf, type Declaration } from './declarations';

const COMMENT = /\/\*[^]*?\*\/|(?<![:"])\/\/.*/g;
const MAY_DECLARE =
  /compatible|COMPATIBLE|_device_id\b|_DECLARE|IRQCHIP_MATCH|platform_driver\b|amba_driver\b/;
/** A driver has a match table, or is one of those that start before the driver core. */
const IS_DRIVER = /of_match_table|OF_DECLARE|IRQCHIP_(?:DECLARE|MATCH)/;
const WORD_IN_QUOTES = /"([\w,.+/-]+)"/g;
const VENDOR_AND_NAME = /^[a-z][\w-]+,[\w.+-]+$/i;
const BEFORE_MATCH =
  /(?:\.compatible\s*=|(?:OF_DECLARE\w*|IRQCHIP_DECLARE)\s*\(\s*\w+\s*,|IRQCHIP_MATCH\s*\()\s*$/;
const BEFORE_MENTION = /compatible\w*\s*[(=][^;]*$/;
/** How far before a string its use is looked for. */
const LOOK_BACK = 100;
const DEVICE_IDS = /struct (of|platform|i2c|spi)_device_id\b[^;={(]*=\s*\{[^;]*/g;
const PLATFORM_DRIVER = /struct platform_driver\b[^;={(]*=\s*\{[^;]*?\.name\s*=\s*("[^"]+"|\w+)/g;
const CONDITIONAL = /^[ \t]*#[ \t]*(if|ifdef|ifndef|elif|else|endif)\b(.*)/gm;

/** The compatibles and names by which the drivers of a C file are matched to devices. */
export function findDriverTables(file: string, text: string): Declaration[] {
  if (!MAY_DECLARE.test(text)) return [];
  const source = text.replace(COMMENT, (comment) => comment.replace(/[^\n]+/g, ' '));
  const found: Pick<Declaration, 'table' | 'name' | 'kind'>[] = [];
  const places: number[] = [];
  const add = (at: number, one: (typeof found)[number]) => places.push(at) && found.push(one);

  const tables = [...source.matchAll(DEVICE_IDS)];
  const matchKind = IS_DRIVER.test(source) ? 'driver' : 'table';
  for (const { 1: name = '', index } of source.matchAll(WORD_IN_QUOTES)) {
    const bus = tables.find(
      (table) => index > table.index && index < table.index + table[0].length,
    )?.[1];
    const before = source.slice(Math.max(0, index - LOOK_BACK), index);
    const compatible = { table: 'compatible', name: name.toLowerCase() } as const;
    if (bus === 'platform' || bus === 'i2c' || bus === 'spi') {
      add(index, { table: 'id', name, kind: bus });
    } else if (BEFORE_MATCH.test(before) || (bus && VENDOR_AND_NAME.test(name))) {
      add(index, { ...compatible, kind: matchKind });
    } else if (
      before.includes('compatible') ? BEFORE_MENTION.test(before) : VENDOR_AND_NAME.test(name)
    ) {
      add(index, { ...compatible, kind: 'mention' });
    }
  }
  for (const { 1: value = '', index } of source.matchAll(PLATFORM_DRIVER)) {
    const quoted = value.startsWith('"')
      ? value
      : new RegExp(`#define\\s+${value}\\s+(".*")`).exec(source)?.[1];
    if (quoted) add(index, { table: 'id', name: quoted.slice(1, -1), kind: 'platform' });
  }
  // AMBA matches by an id in the hardware. The part's number is in the file's name and in the tree.
  const part = /(?:pl|sp)\d{3}/.exec(file)?.[0];
  const ambaAt = source.indexOf('struct amba_driver');
  if (part && ambaAt >= 0) add(ambaAt, { table: 'id', name: part, kind: 'amba' });

  const conditionals = found.length ? [...source.matchAll(CONDITIONAL)] : [];
  return found.map((one, index) => {
    const at = places[index]!;
    return { ...one, line: lineAt(source, at), condition: conditionAt(conditionals, at) };
  });
}

function lineAt(source: string, at: number): number {
  let line = 1;
  for (let end = source.indexOf('\n'); end >= 0 && end < at; end = source.indexOf('\n', end + 1))
    line++;
  return line;
}

/** The options that the #ifdefs around a place ask for. A test of any other form counts as met. */
function conditionAt(conditionals: RegExpExecArray[], at: number): string {
  const open: string[] = [];
  for (const { 1: directive = '', 2: test = '', index } of conditionals) {
    if (index > at) break;
    if (!directive.startsWith('if')) open.pop();
    if (directive === 'endif') continue;
    const options = test.replace(
      /(?:defined|IS_\w+)?\s*\(?\s*CONFIG_(\w+?)(?:_MODULE)?\b\s*\)?/g,
      ' $1 ',
    );
    const isPlain =
      test.includes('CONFIG_') && /^\s*\w+\s*(?:(?:&&|\|\|)\s*\w+\s*)*$/.test(options);
    open.push(isPlain && directive !== 'ifndef' ? options.trim() : '');
  }
  return allOf(open);
}
