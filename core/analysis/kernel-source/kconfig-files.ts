import { allOf, type Declaration } from './declarations';

interface Entry {
  keyword: string;
  name: string;
  line: number;
  type?: string;
  hasPrompt: boolean;
  dependsOn: string[];
  setters: Pick<Declaration<'setter'>, 'name' | 'kind' | 'condition'>[];
}

const BLOCKS = new Set(['if', 'menu', 'choice']);
const ENTRIES = new Set([...BLOCKS, 'config', 'menuconfig', 'comment', 'source']);

/** The options of one Kconfig file, what sets them, and the files that it takes in. */
export function findOptions(text: string): Declaration[] {
  const open: Entry[] = [];
  const entries: { entry: Entry; within: Entry[] }[] = [];
  for (const { keyword, rest, line } of statements(text)) {
    if (ENTRIES.has(keyword)) {
      const dependsOn = keyword === 'if' ? [rest] : [];
      const entry: Entry = { keyword, name: rest, line, hasPrompt: false, dependsOn, setters: [] };
      entries.push({ entry, within: [...open] });
      if (BLOCKS.has(keyword)) open.push(entry);
    } else if (/^end(?:if|menu|choice)$/.test(keyword)) {
      open.pop();
    } else if (entries.length) {
      addAttribute(entries.at(-1)!.entry, keyword, rest);
    }
  }
  return entries.flatMap(({ entry, within }): Declaration[] => {
    const { keyword, name, line, type, hasPrompt, setters } = entry;
    const condition = allOf([...within, entry].flatMap(({ dependsOn }) => dependsOn));
    if (keyword === 'source') {
      return [{ table: 'source', name: name.replaceAll('"', ''), line, kind: '', condition }];
    }
    if (!keyword.endsWith('config')) return [];
    const isSwitch = type === 'bool' || type === 'tristate';
    const kind = !isSwitch ? 'value' : hasPrompt ? type : (`hidden ${type}` as const);
    // A prompt lets the user set the option, so its defaults are of no interest.
    const kept = setters.filter((one) => one.kind === 'select' || (isSwitch && !hasPrompt));
    return [
      { table: 'option', name, line, kind, condition },
      ...kept.map((one) => ({ ...one, table: 'setter' as const, line })),
    ];
  });
}

function addAttribute(entry: Entry, keyword: string, rest: string): void {
  const [value = '', when = ''] = rest.split(/\s+if\s+/);
  const type = /^(?:def_)?(bool|tristate|int|hex|string)$/.exec(keyword)?.[1];
  entry.type ??= type;
  if (keyword === 'depends') entry.dependsOn.push(rest.replace(/^on\s+/, ''));
  if (keyword === 'prompt' || (keyword === type && rest)) entry.hasPrompt = when !== 'COMPILE_TEST';
  if (keyword === 'select') {
    entry.setters.push({ name: value, kind: 'select', condition: allOf([entry.name, when]) });
  }
  if (keyword === 'default' || keyword.startsWith('def_')) {
    entry.setters.push({ name: entry.name, kind: 'default', condition: allOf([value, when]) });
  }
}

/** A file's lines, joined where they end in a backslash, without comments and help texts. */
function* statements(text: string): Generator<{ keyword: string; rest: string; line: number }> {
  const lines = text.split('\n');
  /** A help text ends at the first line that is indented less than its own first. */
  let helpIndent: number | 'next' | undefined;
  for (let index = 0; index < lines.length; index++) {
    let line = lines[index]!;
    if (!line.trim()) continue;
    const indent = /^\s*/.exec(line)![0].replace(/ {0,7}\t/g, ' '.repeat(8)).length;
    if (helpIndent === 'next') helpIndent = indent || undefined;
    if (helpIndent !== undefined && indent >= helpIndent) continue;
    while (line.endsWith('\\')) line = `${line.slice(0, -1)} ${lines[++index] ?? ''}`;
    const [keyword = '', ...words] = line
      .replace(/(?:^|\s)#[^"]*$/, '')
      .trim()
      .split(/\s+/);
    helpIndent = /^(?:---)?help(?:---)?$/.test(keyword) ? 'next' : undefined;
    yield { keyword, rest: words.join(' '), line: index + 1 };
  }
}
