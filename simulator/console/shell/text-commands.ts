import { joinLines } from '../files/file-tree';
import { misuse, withFile, type Invocation, type Command, type Commands } from './command';
import { ShellError } from './syntax';

const DEFAULT_LINE_COUNT = 10;
const ESCAPES: Record<string, string> = { '\\n': '\n', '\\t': '\t', '\\\\': '\\', '%%': '%' };

const grep: Command = {
  usage: 'grep [-ivcEF] PATTERN [FILE...]',
  summary: 'print the lines that match',
  options: 'ivcEF',
  run(call) {
    const [source, ...paths] = call.operands;
    if (source === undefined) throw misuse(grep);
    const pattern = compilePattern(source, call.options);
    let status = 1;
    forEachText(call, paths, (text, path) => {
      const found = splitLines(text).filter((line) => pattern.test(line) !== call.options.has('v'));
      if (found.length > 0) status = 0;
      const prefix = paths.length > 1 ? `${path}:` : '';
      const lines = call.options.has('c') ? [String(found.length)] : found;
      call.print(joinLines(lines.map((line) => prefix + line)));
    });
    return status;
  },
};

export const textCommands: Commands = {
  cat: {
    usage: 'cat [FILE...]',
    summary: 'print files',
    options: '',
    run: (call) => forEachText(call, call.operands, (text) => call.print(text)),
  },
  echo: {
    usage: 'echo [-n] [WORD...] [> FILE]',
    summary: 'print words, or write them to a file',
    run: ({ operands, print }) =>
      print(operands[0] === '-n' ? operands.slice(1).join(' ') : `${operands.join(' ')}\n`),
  },
  grep,
  head: lineCutter('head', 'first', (lines, count) => lines.slice(0, count)),
  tail: lineCutter('tail', 'last', (lines, count) =>
    lines.slice(Math.max(0, lines.length - count)),
  ),
  printf: {
    usage: 'printf FORMAT [WORD...]',
    summary: 'print words in place of each %s',
    run: ({ operands: [format = '', ...words], print }) =>
      print(format.replace(/\\[nt\\]|%[%sd]/g, (code) => ESCAPES[code] ?? words.shift() ?? '')),
  },
};

function lineCutter(name: string, end: string, cut: (lines: string[], count: number) => string[]) {
  const command: Command = {
    usage: `${name} [-n COUNT] [FILE...]`,
    summary: `print the ${end} lines`,
    options: 'n:',
    run(call) {
      const count = Number(call.options.get('n') ?? DEFAULT_LINE_COUNT);
      if (!Number.isInteger(count) || count < 0) throw misuse(command);
      forEachText(call, call.operands, (text) =>
        call.print(joinLines(cut(splitLines(text), count))),
      );
    },
  };
  return command;
}

/** Each file, or with none, the pipe. */
function forEachText(
  call: Invocation,
  paths: string[],
  use: (text: string, path: string) => void,
): void {
  if (paths.length === 0) use(call.input, '');
  for (const path of paths) withFile(call, path, () => use(call.files.read(path), path));
}

function splitLines(text: string): string[] {
  return text ? text.replace(/\n$/, '').split('\n') : [];
}

function compilePattern(source: string, options: Invocation['options']): RegExp {
  let pattern = source;
  if (options.has('F')) pattern = source.replace(/\W/g, '\\$&');
  else if (!options.has('E')) pattern = source.replace(/\\.|[(){}|+?]/g, fromBasicSyntax);
  try {
    return new RegExp(pattern, options.has('i') ? 'i' : '');
  } catch {
    throw new ShellError(`bad regular expression '${source}'`);
  }
}

/** In a basic expression, these characters are operators only behind a backslash. */
function fromBasicSyntax(token: string): string {
  return token.length === 1 ? `\\${token}` : token.replace(/^\\([(){}|+?])/, '$1');
}
