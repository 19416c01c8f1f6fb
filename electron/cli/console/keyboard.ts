import { StringDecoder } from 'node:string_decoder';
import type { Screen } from './screen';

const ESCAPE_KEY = 0x14;

const ENTER_KEYS = ['\r', '\n'];
const ERASE_KEYS = ['\x7f', '\b'];
const CANCEL_KEYS = ['\x1b', '\x03'];

interface Question {
  label: string;
  answer: string;
  decoder: StringDecoder;
  resolve: (answer: string | null) => void;
}

/** Splits what the user types into text for the board, ctrl-t commands, and answers to questions. */
export class Keyboard {
  private isEscaped = false;
  private question: Question | null = null;

  constructor(
    private readonly screen: Screen,
    private readonly onText: (bytes: Uint8Array) => void,
    private readonly onCommand: (key: string) => void,
  ) {}

  feed(bytes: Uint8Array): void {
    let text: number[] = [];
    const flush = () => {
      if (text.length > 0) this.onText(Uint8Array.from(text));
      text = [];
    };
    for (const byte of bytes) {
      if (this.question) {
        this.editAnswer(this.question, byte);
      } else if (byte === ESCAPE_KEY) {
        if (this.isEscaped) text.push(byte);
        this.isEscaped = !this.isEscaped;
      } else if (this.isEscaped) {
        this.isEscaped = false;
        flush();
        this.onCommand(String.fromCharCode(byte));
      } else {
        text.push(byte);
      }
    }
    flush();
  }

  /** Null if the user presses Escape or gives no answer. */
  ask(label: string): Promise<string | null> {
    this.screen.draft(`${label}: `);
    return new Promise((resolve) => {
      this.question = { label, answer: '', decoder: new StringDecoder(), resolve };
    });
  }

  private editAnswer(question: Question, byte: number): void {
    const key = question.decoder.write(Buffer.of(byte));
    if (ENTER_KEYS.includes(key) || CANCEL_KEYS.includes(key)) {
      const answer = ENTER_KEYS.includes(key) ? question.answer.trim() : '';
      this.question = null;
      this.screen.notice(`${question.label}: ${answer || 'cancelled'}`);
      return question.resolve(answer || null);
    }
    if (ERASE_KEYS.includes(key)) question.answer = [...question.answer].slice(0, -1).join('');
    else if (key >= ' ') question.answer += key;
    this.screen.draft(`${question.label}: ${question.answer}`);
  }
}
