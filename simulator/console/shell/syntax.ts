/** A line or a command that cannot be carried out. The message is printed as it is. */
export class ShellError extends Error {}

const QUOTED_OR_ESCAPED = String.raw`'[^']*'|"(?:\\.|[^"\\])*"|\\.`;
const PIECE = new RegExp(String.raw`${QUOTED_OR_ESCAPED}|[^'"\\]+`, 'g');
const VARIABLE_OR_ESCAPE = /\\([$"\\])|\$(?:\{(\w+)\}|(\w+|\?))/g;

export type LookUp = (name: string) => string | undefined;

/** A word as it was typed. It is expanded only when its turn comes, so `$?` is up to date. */
export class Word {
  private readonly pieces: string[];

  constructor(source: string) {
    this.pieces = source.match(PIECE) ?? [];
  }

  get hasWildcards(): boolean {
    return this.pieces.some((piece) => /^(?!['"\\]).*(?:\*|(?<!\$)\?)/.test(piece));
  }

  expand(lookUp: LookUp): string {
    const substitute = (text: string) =>
      text.replace(
        VARIABLE_OR_ESCAPE,
        (_, escaped?: string, braced?: string, bare?: string) =>
          escaped ?? lookUp(braced ?? bare ?? '') ?? '',
      );
    const expandPiece = (piece: string) => {
      if (piece.startsWith("'")) return piece.slice(1, -1);
      if (piece.startsWith('\\')) return piece.slice(1);
      return substitute(piece.startsWith('"') ? piece.slice(1, -1) : piece);
    };
    return this.pieces.map(expandPiece).join('');
  }
}

export interface ShellPipeline {
  /** What joins it to the one before: ";", "&&" or "||". */
  after: string;
  stages: Word[][];
  /** The file after ">". */
  output?: Word;
}

/** @throws ShellError */
export function parseCommandLine(line: string, { hasPipes = true } = {}): ShellPipeline[] {
  const pipelines: ShellPipeline[] = [];
  let pipeline: ShellPipeline = { after: ';', stages: [[]] };
  const tokens = tokenize(line, hasPipes ? ';|&<>' : ';');
  for (let token = tokens.shift(); token; token = tokens.shift()) {
    const stage = pipeline.stages.at(-1)!;
    if (token instanceof Word) {
      stage.push(token);
    } else if (stage.length === 0) {
      throw unexpected(token);
    } else if (token === '|' && !pipeline.output) {
      pipeline.stages.push([]);
    } else if (token === '>' || token === '>>') {
      const file = tokens.shift();
      if (!(file instanceof Word)) throw unexpected(file);
      pipeline.output = file;
    } else if ([';', '&&', '||'].includes(token)) {
      pipelines.push(pipeline);
      pipeline = { after: token, stages: [[]] };
    } else {
      throw unexpected(token);
    }
  }
  if (pipeline.stages.at(-1)?.length) return [...pipelines, pipeline];
  if (pipeline.stages.length > 1 || pipeline.after !== ';') throw unexpected(undefined);
  return pipelines;
}

/** Operators are strings. */
function tokenize(line: string, operators: string): (Word | string)[] {
  const word = String.raw`(?:${QUOTED_OR_ESCAPED}|[^\s'"\\${operators}])+`;
  const pattern = new RegExp(String.raw`#.*|(${word})|([${operators}]+)|(\S)`, 'g');
  return [...line.matchAll(pattern)].flatMap<Word | string>(([, source, operator, stray]) => {
    if (stray) throw new ShellError('syntax error: unterminated quoted string');
    return source ? new Word(source) : (operator ?? []);
  });
}

function unexpected(token: string | undefined): ShellError {
  return new ShellError(`syntax error: unexpected ${token ? `"${token}"` : 'end of line'}`);
}
