import { randomBytes } from 'node:crypto';
import { UserError } from '#core/base/errors';
import { Changes } from '../changes';
import type { ConsoleHold } from '../console-session';
import { KEY } from '../console-text';
import { writePaced } from '../paced-write';
import {
  END_OF_PROCESS_INPUT,
  FUNCTIONS,
  KILL_SUSPENDED_JOB,
  LOAD_FUNCTIONS,
  LOADER_LINES,
  printfFormat,
} from './board-functions';
import { CHECKSUMS, type ChecksumTool } from './checksums';
import { FrameReader, type OutputLine } from './frame-reader';

const DECODERS = ['base64', 'printf', 'print'] as const;
export type UploadDecoder = (typeof DECODERS)[number];

export interface BoardTools {
  checksum: ChecksumTool;
  /** What turns text into the bytes of a file. `print` is mksh's. */
  decoder: UploadDecoder;
}

/** With the words around it, a piece stays within the 255 characters that any tty takes. */
const PIECE_CHARACTERS = 200;
export const MAX_ATTEMPTS = 8;
const AFTER_SIGNAL_MS = 100;
const MAX_NUDGES = 3;

/** One request, and what the board has said under its id. */
export class ShellExchange {
  readonly id = randomBytes(4).toString('hex');
  readonly replies = new Map<string, string[]>();
  onOutput: (line: OutputLine) => void = () => {};
}

/** A turn on the line: the right to write, and the signal that ends the turn early. */
export interface Turn {
  hold: ConsoleHold;
  signal: AbortSignal;
}

/**
 * Gets text to the board's shell intact. One line is in flight at a time, so the board's tty buffer
 * cannot fill; a command is held in a variable, and runs only once its checksum has matched.
 */
export class ShellChannel {
  readonly changes = new Changes();
  private exchange = new ShellExchange();
  /** Set by the first loss, which suggests that the board's receive FIFO overran. */
  private isPaced = false;

  private readonly reader: FrameReader;

  constructor(
    readonly patienceMs: number,
    onOtherLine: (line: string) => void,
    private readonly onTraffic?: (text: string) => void,
  ) {
    this.reader = new FrameReader({
      onOtherLine,
      onOutput: (line) => this.exchange.onOutput(line),
      onReply: ([id, verb = '', ...values]) => {
        if (id === this.exchange.id) this.exchange.replies.set(verb, values);
      },
    });
  }

  /** Grows while the board is printing frames, however long they are. */
  get framedBytes(): number {
    return this.reader.framedBytes;
  }

  receive(bytes: Uint8Array): void {
    this.reader.feed(bytes);
    this.changes.send();
  }

  async install(turn: Turn): Promise<BoardTools> {
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const [decoderName, ...checksumWords] = (await this.tryToInstall(turn)) ?? [];
      const decoder = DECODERS.find((name) => name === decoderName);
      const checksum = checksumWords.join(' ');
      if (decoder && Object.hasOwn(CHECKSUMS, checksum)) {
        return { checksum: checksum as ChecksumTool, decoder };
      }
      if (checksum === 'none') {
        const cause = 'The board has none of md5sum, sha256sum, cksum and md5';
        throw new UserError(`${cause}. Add one, so that what crosses the line can be checked.`);
      }
      await this.recoverFromLoss(turn);
    }
    throw unreliableLine();
  }

  /** Resolves once the command has begun. However often it is sent, it begins at most once. */
  async launch(
    turn: Turn,
    exchange: ShellExchange,
    call: { runner: '_ob_run' | '_ob_start'; command: string; checksum: ChecksumTool },
  ): Promise<void> {
    const format = printfFormat(call.command);
    const sum = CHECKSUMS[call.checksum](Buffer.from(exchange.id + format));
    const { replies } = exchange;
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      if (await this.stage(turn, format)) {
        replies.clear();
        await this.send(turn, exchange, `${call.runner} ${exchange.id} ${sum}`);
        await this.waitForReply(turn, () => replies.size, this.patienceMs * attempt);
        if (replies.has('repeated')) break;
        if (replies.size > 0 && !replies.has('damaged')) return;
      }
      await this.recoverFromLoss(turn);
    }
    throw unreliableLine();
  }

  /** Types a line, and from then on gives the board's output and replies to this exchange. */
  send(turn: Turn, exchange: ShellExchange, line: string): Promise<void> {
    this.exchange = exchange;
    // The leading space keeps it out of the history, in shells that are set up for that.
    return this.type(turn, ` ${line}\n`);
  }

  type({ hold, signal }: Turn, text: string): Promise<void> {
    signal.throwIfAborted();
    this.onTraffic?.(text);
    return this.isPaced ? writePaced(hold.write, text, { signal }) : hold.write(text);
  }

  /** Resolves with the values of the reply with this verb, or with null if none comes. */
  async ask(
    turn: Turn,
    line: (id: string) => string,
    verb: string,
    timeoutMs = this.patienceMs,
  ): Promise<string[] | null> {
    const exchange = new ShellExchange();
    await this.send(turn, exchange, line(exchange.id));
    return this.waitForReply(turn, () => exchange.replies.get(verb), timeoutMs);
  }

  /**
   * Asks whether the shell is back at its prompt, which also restores the tty's settings.
   * @param exchange A process's, so that its exit status is still heard if it comes late.
   */
  async isFree(turn: Turn, exchange = new ShellExchange()): Promise<boolean> {
    await this.send(turn, exchange, `${END_OF_PROCESS_INPUT}\n _ob_ping ${exchange.id}`);
    const isHere = () => exchange.replies.has('here');
    return (await this.waitForReply(turn, isHere, this.patienceMs)) !== null;
  }

  /** Ends whatever we have running, with growing force. */
  async free(turn: Turn): Promise<void> {
    for (const key of [KEY.interrupt, KEY.interrupt, KEY.quit]) {
      await this.sendSignal(turn, key);
      if (await this.isFree(turn)) return;
    }
    await this.sendSignal(turn, KEY.suspend);
    if (!(await this.isFree(turn))) throw unreliableLine();
    await this.ask(turn, (id) => `${KILL_SUSPENDED_JOB}; _ob_ping ${id}`, 'here');
  }

  /** A lost quote or line end leaves the shell waiting for more. */
  async recoverFromLoss(turn: Turn): Promise<void> {
    this.isPaced = true;
    await this.sendSignal(turn, KEY.interrupt);
  }

  /**
   * A UART that misses its receive timeout, as QEMU's does now and then, keeps the end of a line in
   * its FIFO until more comes. A space brings it out, where ^C could end the command that it starts.
   */
  private async waitForReply<Reply>(
    turn: Turn,
    reply: () => Reply | false | undefined,
    timeoutMs: number,
  ): Promise<Reply | null> {
    for (let nudges = 0; ; nudges++) {
      const result = await this.changes.until(reply, timeoutMs / (MAX_NUDGES + 1), turn.signal);
      if (result || nudges === MAX_NUDGES) return result;
      await this.type(turn, ' ');
    }
  }

  private async tryToInstall(turn: Turn): Promise<string[] | null> {
    for (const line of LOADER_LINES) {
      if (!(await this.ask(turn, line, 'ok'))) return null;
    }
    if (!(await this.stage(turn, printfFormat(FUNCTIONS)))) return null;
    const timeoutMs = this.patienceMs * 2;
    return this.ask(turn, (id) => `${LOAD_FUNCTIONS} ${id}`, 'tools', timeoutMs);
  }

  /** Puts the text in the board's variable. False if it has to be begun again. */
  private async stage(turn: Turn, text: string): Promise<boolean> {
    let offset = 0;
    let failures = 0;
    do {
      const piece = text.slice(offset, offset + PIECE_CHARACTERS);
      const line = (id: string) => `_ob_add ${id} ${offset} ${piece.length} '${piece}'`;
      const [length] = (await this.ask(turn, line, 'has')) ?? [];
      if (length === String(offset + piece.length)) {
        offset += piece.length;
        failures = 0;
      } else {
        if (++failures === MAX_ATTEMPTS / 2) return false;
        this.isPaced = true;
        if (length === undefined) await this.recoverFromLoss(turn);
      }
    } while (offset < text.length || failures > 0);
    return true;
  }

  /** Pauses after the key, as a tty discards its input along with the signal. */
  private async sendSignal(turn: Turn, key: string): Promise<void> {
    await this.type(turn, key);
    await this.changes.until(() => false, AFTER_SIGNAL_MS, turn.signal);
  }
}

export function unreliableLine(): UserError {
  const cause = 'The board has stopped answering, or too much is lost on the serial line.';
  const remedy = 'Look at its console; check the cable, or quieten the kernel with "dmesg -n 4".';
  return new UserError(`${cause} ${remedy}`, 'no-answer');
}
