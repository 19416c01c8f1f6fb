import { CTRL_C, type Program, type Tty, type TtyWaiter } from './tty';

const ESCAPE = '\x1b';
const CTRL_D = '\x04';
const ERASE_TO_END = `${ESCAPE}[K`;
const CLEAR_SCREEN = `${ESCAPE}[H${ESCAPE}[J`;
const MAX_LINE_LENGTH = 1024;
const HISTORY_LINES = 200;

type Edit = (line: EditedLine) => void;

/** Each edit with its keys. An escape sequence is named by what follows `ESC [` or `ESC O`. */
const KEY_BINDINGS: [keys: string[], edit: Edit][] = [
  [['\x01', '[H', '[1~', '[7~'], (line) => line.moveTo(0)],
  [['\x05', '[F', '[4~', '[8~'], (line) => line.moveTo(line.length)],
  [['\x02', '[D'], (line) => line.moveTo(line.cursor - 1)],
  [['\x06', '[C'], (line) => line.moveTo(line.cursor + 1)],
  [['\b', '\x7f'], (line) => line.replace(line.cursor - 1, line.cursor)],
  [[CTRL_D, '[3~'], (line) => line.replace(line.cursor, line.cursor + 1)],
  [['\x0b'], (line) => line.replace(line.cursor, line.length)],
  [['\x15'], (line) => line.replace(0, line.cursor)],
  [['\x17'], (line) => line.replace(line.wordStart, line.cursor)],
  [['\x10', '[A'], (line) => line.recall(-1)],
  [['\x0e', '[B'], (line) => line.recall(1)],
];
const EDITS = new Map(KEY_BINDINGS.flatMap(([keys, edit]) => keys.map((key) => [key, edit])));

export interface LineEditorOptions {
  /** What Ctrl-C prints. */
  interruptEcho: string;
  /** The line that Ctrl-D stands for when nothing is typed. */
  endOfInput?: string;
  /** What Tab adds to the text before the cursor. */
  complete?: (text: string) => string;
}

/** Reads lines with Emacs keys, arrows and history. */
export class LineEditor {
  private readonly history: string[] = [];

  constructor(
    private readonly tty: Tty,
    private readonly waiter: TtyWaiter,
    private readonly options: LineEditorOptions,
  ) {}

  /** Ctrl-C gives an empty line. */
  *read(prompt: string): Program<string> {
    const { tty, options } = this;
    const line = new EditedLine(tty, this.history);
    tty.print(prompt);
    for (;;) {
      const key = yield* this.readKey();
      if (key === '\r' || key === '\n') return this.accept(line.text);
      if (key === CTRL_D && !line.length && options.endOfInput) {
        return this.accept(options.endOfInput);
      }
      if (key === CTRL_C) {
        line.moveTo(line.length);
        tty.print(`${options.interruptEcho}\n`);
        return '';
      }
      if (key === '\f') line.redraw(CLEAR_SCREEN + prompt);
      else if (key === '\t') line.insert(options.complete?.(line.textBeforeCursor) ?? '');
      else if (/^\P{Cc}$/u.test(key)) line.insert(key);
      else EDITS.get(key)?.(line);
    }
  }

  private accept(text: string): string {
    const { history } = this;
    this.tty.print('\n');
    if (text.trim() && text !== history.at(-1)) history.push(text);
    if (history.length > HISTORY_LINES) history.shift();
    return text;
  }

  private *readKey(): Program<string> {
    let key = yield* this.readCharacter();
    while (key === ESCAPE) key = yield* this.readEscapeSequence();
    return key;
  }

  /** A key that cannot be part of the sequence ends it, and counts as itself. */
  private *readEscapeSequence(): Program<string> {
    const opener = yield* this.readCharacter();
    if (opener !== '[' && opener !== 'O') return opener;
    let sequence = '[';
    for (;;) {
      const character = yield* this.readCharacter();
      if (/[@-~]/.test(character)) return sequence + character;
      if (!/[ -?]/.test(character)) return character;
      sequence += character;
    }
  }

  private *readCharacter(): Program<string> {
    yield* this.waiter.waitFor(() => this.tty.hasKey);
    return this.tty.takeKey() ?? '';
  }
}

/** One line and its picture on the screen. Each character is taken to be one column wide. */
class EditedLine {
  cursor = 0;
  private characters: string[] = [];
  /** The history, and last the line that was being typed. */
  private readonly versions: string[];
  private version: number;

  constructor(
    private readonly tty: Tty,
    history: string[],
  ) {
    this.versions = [...history, ''];
    this.version = history.length;
  }

  get length(): number {
    return this.characters.length;
  }

  get text(): string {
    return this.characters.join('');
  }

  get textBeforeCursor(): string {
    return this.characters.slice(0, this.cursor).join('');
  }

  get wordStart(): number {
    const before = this.textBeforeCursor.trimEnd();
    return [...before].lastIndexOf(' ') + 1;
  }

  moveTo(position: number): void {
    const { cursor } = this;
    this.cursor = Math.max(0, Math.min(position, this.length));
    const passed = this.characters.slice(cursor, this.cursor).join('');
    this.tty.print(passed || '\b'.repeat(cursor - this.cursor));
  }

  insert(text: string): void {
    if (this.length < MAX_LINE_LENGTH) this.replace(this.cursor, this.cursor, text);
  }

  replace(start: number, end: number, text = ''): void {
    if (start < 0) return;
    const added = [...text];
    this.moveTo(start);
    const removed = this.characters.splice(start, end - start, ...added);
    this.moveTo(this.length);
    if (removed.length > added.length) this.tty.print(ERASE_TO_END);
    this.moveTo(start + added.length);
  }

  recall(direction: number): void {
    const text = this.versions[this.version + direction];
    if (text === undefined) return;
    this.versions[this.version] = this.text;
    this.version += direction;
    this.replace(0, this.length, text);
  }

  redraw(prefix: string): void {
    this.tty.print(prefix + this.text + '\b'.repeat(this.length - this.cursor));
  }
}
