import { UserError } from '#core/base/errors';
import { formatBytes } from '#core/base/units';
import { Changes } from '../changes';
import type { ConsoleHold, ConsoleSession } from '../console-session';
import type { Image, TransferOptions } from './image';
import { closingBlock, dataBlock, headerBlock, LONG_BLOCK_BYTES } from './ymodem-blocks';
import type { BlockCheck } from './ymodem-blocks';

const EOT = 0x04;
const ACK = 0x06;
const NAK = 0x15;
const CAN = 0x18;
const WANT_CRC = 0x43;
/** U-Boot wants three in a row, and lrzsz two. The others allow for some being lost. */
const CANCEL = Buffer.alloc(8, CAN);

const START_TIMEOUT_MS = 60_000;
const ANSWER_TIMEOUT_MS = 10_000;
/** A "C" within a line of text is followed by more sooner than this. A request stands alone. */
const QUIET_MS = 100;
/** U-Boot asks for the first data only after four seconds, though it listens from the start. */
const REQUEST_WAIT_MS = 500;
const MAX_ATTEMPTS = 10;
const MAX_SILENT_ATTEMPTS = 3;
const BITS_PER_BYTE_ON_THE_LINE = 10;
/** How U-Boot's `loady` and lrzsz's `rb` leave the screen while they wait. */
const STANDING_REQUEST = /(?:^|[\r\n.])C+$/;

/** Sends one file to a receiver that has been started on the board, or that starts within a minute. */
export async function sendByYmodem(
  session: ConsoleSession,
  hold: ConsoleHold,
  image: Image,
  options: TransferOptions = {},
): Promise<void> {
  const { dataBits, flowControl } = session.status.settings;
  if (dataBits !== 8 || flowControl === 'software') {
    throw new UserError('YMODEM needs 8 data bits and no software flow control.');
  }
  const sender = new Sender(session, hold, options);
  const endInterception = hold.intercept((bytes) => sender.receive(bytes));
  const unsubscribe = session.onStatus(() => sender.changes.send());
  try {
    await sender.send(image);
  } catch (error) {
    // Otherwise the receiver keeps the console for a minute or more.
    await hold.write(CANCEL).catch(() => undefined);
    throw error;
  } finally {
    unsubscribe();
    endInterception();
  }
}

/** For the terminal, where the user has started the receiver. */
export async function sendFromTerminal(
  session: ConsoleSession,
  image: Image,
  options: TransferOptions,
): Promise<void> {
  await session.typeForUser('sending a file', (hold) =>
    sendByYmodem(session, hold, image, options),
  );
}

/** Sends each block until it is acknowledged. `receive` collects the board's answers meanwhile. */
class Sender {
  readonly changes = new Changes();
  /** What has arrived since our last block. */
  private answer: Buffer;
  private check: BlockCheck = 'crc';
  private sentBytes = 0;

  constructor(
    private readonly session: ConsoleSession,
    private readonly hold: ConsoleHold,
    private readonly options: TransferOptions,
  ) {
    const isWaiting = STANDING_REQUEST.test(Buffer.from(session.recentBytes).toString('latin1'));
    this.answer = isWaiting ? Buffer.of(WANT_CRC) : Buffer.alloc(0);
  }

  /** Returns what is left for the terminal. Thousands of ACKs would pass for a wrong baud rate. */
  receive(bytes: Uint8Array): Uint8Array {
    this.answer = Buffer.concat([this.answer.subarray(-LONG_BLOCK_BYTES), bytes]);
    this.changes.send();
    return Uint8Array.from(bytes).filter((byte) => ![ACK, NAK, CAN].includes(byte));
  }

  async send({ name, content }: Image): Promise<void> {
    const { onProgress } = this.options;
    await this.waitForReceiver();
    onProgress?.(0, content.length);
    await this.deliver(() => headerBlock(name, content.length, this.check), { isFirst: true });
    await this.until(() => this.isRequested, REQUEST_WAIT_MS);

    for (let number = 1; this.sentBytes < content.length; number++) {
      const part = content.subarray(this.sentBytes, this.sentBytes + LONG_BLOCK_BYTES);
      await this.deliver(() => dataBlock(number, part, this.check));
      this.sentBytes += part.length;
      onProgress?.(this.sentBytes, content.length);
    }
    await this.deliver(() => Buffer.of(EOT));

    // The file is whole by now, so a receiver that skips the closing block is not a failure.
    if (!(await this.until(() => this.isRequested, ANSWER_TIMEOUT_MS))) return;
    await this.write(closingBlock(this.check));
    await this.until(() => this.answer.includes(ACK), REQUEST_WAIT_MS);
  }

  private get isRequested(): boolean {
    const last = this.answer.at(-1);
    return last === WANT_CRC || last === NAK;
  }

  private async waitForReceiver(): Promise<void> {
    const endMs = performance.now() + START_TIMEOUT_MS;
    while (await this.until(() => this.isRequested, Math.max(0, endMs - performance.now()))) {
      if (await this.staysQuiet()) return;
    }
    const remedy = 'Start one first: "loady" in U-Boot, or "rb" in Linux.';
    throw new UserError(`No YMODEM receiver asked for the file. ${remedy}`, 'deadline');
  }

  private async deliver(block: () => Buffer, { isFirst = false } = {}): Promise<void> {
    let silentAttempts = 0;
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      // U-Boot changes from one kind of request to the other when it has waited long.
      if (isFirst && this.isRequested) this.check = this.answer.at(-1) === NAK ? 'sum' : 'crc';
      const answer = await this.exchange(block());
      if (answer === 'accepted') return;
      silentAttempts = answer === 'silent' ? silentAttempts + 1 : 0;
      if (silentAttempts === MAX_SILENT_ATTEMPTS) throw this.failure('The board stopped answering');
    }
    const remedy = 'Check the cable, or try a lower baud rate.';
    throw this.failure(`The board refused one block ${MAX_ATTEMPTS} times`, remedy);
  }

  private async exchange(block: Buffer): Promise<'accepted' | 'refused' | 'silent'> {
    await this.write(block);
    const bitsPerMs = this.session.status.settings.baud / 1000;
    const sendingMs = (block.length * BITS_PER_BYTE_ON_THE_LINE) / bitsPerMs;
    const endMs = performance.now() + sendingMs + ANSWER_TIMEOUT_MS;
    const isCancelled = () => this.answer.includes(Buffer.of(CAN, CAN));
    const isAnswered = () => this.answer.includes(ACK) || isCancelled() || this.isRequested;
    while (await this.until(isAnswered, Math.max(0, endMs - performance.now()))) {
      if (isCancelled()) throw this.failure('The board cancelled the transfer');
      if (this.answer.includes(ACK)) return 'accepted';
      // A request may have crossed this block on the line, and then its ACK follows.
      if (await this.staysQuiet()) return 'refused';
    }
    return 'silent';
  }

  private async staysQuiet(): Promise<boolean> {
    const { answer } = this;
    return !(await this.until(() => this.answer !== answer, QUIET_MS));
  }

  private write(block: Buffer): Promise<void> {
    this.options.signal?.throwIfAborted();
    this.answer = Buffer.alloc(0);
    return this.hold.write(block);
  }

  private until(check: () => boolean, timeoutMs: number): Promise<boolean | null> {
    const checkWithLink = () => {
      if (this.session.status.state !== 'connected') throw this.failure('The link was lost');
      return check();
    };
    return this.changes.until(checkWithLink, timeoutMs, this.options.signal);
  }

  private failure(cause: string, remedy = ''): UserError {
    const message = `${cause} after ${formatBytes(this.sentBytes)} by YMODEM. ${remedy}`;
    return new UserError(message.trim(), 'transfer-failed');
  }
}
