import { MIB } from '#core/base/units';
import { KERNEL_TIMESTAMP } from '../console-text';

export interface OutputLine {
  /** One character for each byte. */
  text: string;
  /** False where a kernel message without a timestamp cut it, or its length is wrong. */
  isSure: boolean;
}

export interface FrameEvents {
  onOutput(line: OutputLine): void;
  onReply(words: string[]): void;
  /** A line that is not ours: the kernel's, a prompt or an echo. */
  onOtherLine(line: string): void;
}

const FRAME_START = '\x1e';
const FRAME_END = '\x1f';
// eslint-disable-next-line no-control-regex
const DELIMITERS = /([\x1e\x1f\n])/;
const HEADER = /^(\d*)([:=])/;
const MAX_FRAME_BYTES = 4 * MIB;

/**
 * Picks our frames out of a console's output: START length ":" output END, or with "=" a reply.
 * A frame holds no line end of its own, so any inside it is that of a kernel message that cut in.
 */
export class FrameReader {
  framedBytes = 0;
  /** The pieces of the open frame that each end in a kernel message. Null outside a frame. */
  private cutPieces: string[] | null = null;
  private piece = '';
  private pendingBytes = 0;

  constructor(private readonly events: FrameEvents) {}

  /** What has come since the last line or frame ended, such as a prompt. */
  get unfinished(): string {
    return this.cutPieces ? '' : this.piece;
  }

  feed(bytes: Uint8Array): void {
    for (const part of Buffer.from(bytes).toString('latin1').split(DELIMITERS)) {
      if (part === FRAME_START) this.restart([]);
      else if (part === FRAME_END) this.endFrame();
      else if (part === '\n') this.endLine();
      else this.piece += part;
      if (this.cutPieces?.length === 0) this.framedBytes += part.length;
      this.pendingBytes += part.length;
      if (this.pendingBytes > MAX_FRAME_BYTES) this.restart(null);
    }
  }

  private restart(cutPieces: string[] | null): void {
    this.cutPieces = cutPieces;
    this.piece = '';
    this.pendingBytes = 0;
  }

  private endLine(): void {
    const line = this.piece.replace(/\r$/, '');
    this.piece = '';
    if (this.cutPieces) this.cutPieces.push(line);
    else this.pendingBytes = 0;
    this.events.onOtherLine(line.slice(messageStart(line) ?? 0));
  }

  private endFrame(): void {
    const frame = this.cutPieces && rejoin(this.cutPieces, this.piece);
    this.restart(null);
    const header = frame && HEADER.exec(frame.text);
    if (!header) return;
    const text = frame.text.slice(header[0].length);
    const isWhole = header[1] === String(text.length);
    if (header[2] === ':') this.events.onOutput({ text, isSure: isWhole && frame.isSure });
    else if (isWhole) this.events.onReply(text.split(' '));
  }
}

/** The last timestamp, since our own output may be a kernel log. */
function messageStart(piece: string): number | null {
  return [...piece.matchAll(KERNEL_TIMESTAMP)].at(-1)?.index ?? null;
}

/**
 * A timestamp shows where a message begins. Without one, the frame's length tells how much of the
 * first cut piece is ours, which is right unless the frame was cut in two places.
 */
function rejoin(cutPieces: string[], lastPiece: string): OutputLine {
  const starts = cutPieces.map(messageStart);
  const ours = [...cutPieces.map((piece, index) => piece.slice(0, starts[index] ?? 0)), lastPiece];
  const unmarked = starts.indexOf(null);
  const unmarkedPiece = cutPieces[unmarked];
  if (unmarkedPiece === undefined) return { text: ours.join(''), isSure: true };

  const header = HEADER.exec(ours.slice(0, unmarked).join('') + unmarkedPiece);
  const frameLength = header ? header[0].length + Number(header[1]) : 0;
  ours[unmarked] = unmarkedPiece.slice(0, Math.max(0, frameLength - ours.join('').length));
  return { text: ours.join(''), isSure: false };
}
