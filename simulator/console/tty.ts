import { US_PER_SECOND } from '#core/base/units';

export interface TimedText {
  /** When it starts to leave the UART, counted from power-on. */
  timeUs: number;
  text: string;
}

/**
 * Something that the board does, written as if it could block. It yields the time at which it wants
 * to go on, or a promise, during which the clock stands still. Any key wakes it early.
 */
export type Program<Result = void> = Generator<number | Promise<void>, Result, void>;

export interface TtyWaiter {
  waitFor(isDone: () => boolean, untilUs?: number): Program;
}

/** Unwinds a command when Ctrl-C is pressed. */
export class Interrupted extends Error {}

export const CTRL_C = '\x03';

/** A start bit, eight data bits and a stop bit. */
const BITS_PER_CHARACTER = 10;
const MAX_TYPED_AHEAD = 65_536;

/** The board's end of the serial line, and its clock. */
export class Tty implements TtyWaiter {
  nowUs = 0;
  private keys: string[] = [];
  private output: TimedText[] = [];
  private busyUntilUs = 0;
  private lastKey = '';

  constructor(private readonly baud: number) {}

  get hasKey(): boolean {
    return this.keys.length > 0;
  }

  get isInterrupted(): boolean {
    return this.keys.includes(CTRL_C);
  }

  get nextOutputUs(): number {
    return this.output[0]?.timeUs ?? Infinity;
  }

  /** When all that was printed will have been sent. */
  get drainedUs(): number {
    return this.busyUntilUs;
  }

  receive(text: string): void {
    for (const key of text) {
      const endsEnter = key === '\n' && this.lastKey === '\r';
      const hasRoom = this.keys.length < MAX_TYPED_AHEAD || key === CTRL_C;
      if (hasRoom && !endsEnter) this.keys.push(key);
      this.lastKey = key;
    }
  }

  takeKey(): string | undefined {
    return this.keys.shift();
  }

  /** Ctrl-C also discards what was typed before it. */
  throwIfInterrupted(): void {
    if (!this.isInterrupted) return;
    this.keys.splice(0, this.keys.indexOf(CTRL_C) + 1);
    throw new Interrupted();
  }

  discardKeys(): void {
    this.keys = [];
  }

  /** Queues text behind what is still being sent. */
  print(content: string, notBeforeUs = this.nowUs): void {
    if (!content) return;
    const text = content.replaceAll('\n', '\r\n');
    const timeUs = Math.max(this.nowUs, notBeforeUs, this.busyUntilUs);
    this.busyUntilUs = timeUs + (text.length * BITS_PER_CHARACTER * US_PER_SECOND) / this.baud;
    this.output.push({ timeUs, text });
  }

  takeOutput(): TimedText[] {
    const dueCount = this.output.findIndex(({ timeUs }) => timeUs > this.nowUs);
    return this.output.splice(0, dueCount < 0 ? this.output.length : dueCount);
  }

  discardOutput(): void {
    this.output = [];
    this.busyUntilUs = this.nowUs;
  }

  *waitFor(isDone: () => boolean, untilUs = Infinity): Program {
    while (!isDone() && this.nowUs < untilUs) yield untilUs;
  }

  /** Starts once all that was printed has been sent. */
  *sleep(durationUs: number): Program {
    yield* this.waitFor(() => false, Math.max(this.nowUs, this.busyUntilUs) + durationUs);
  }
}

export function* awaiting<Value>(promise: Promise<Value>): Program<Value> {
  let outcome!: PromiseSettledResult<Value>;
  yield Promise.allSettled([promise]).then(([settled]) => void (outcome = settled));
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}
