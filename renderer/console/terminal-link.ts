import type { Terminal } from '@xterm/xterm';
import { CharacterMapper, localEchoOf } from '#core/reading/console/character-map';
import { OutputFormat } from '#core/reading/console/output-format';
import { byteCountOf, decodeBatch, type OutputBatch } from '#core/reading/console/stream';
import type { StreamNotice, StreamReceipt } from '#core/reading/console/stream';
import { formatBytes } from '#core/base/units';
import { socketUrl } from '../api/client';
import type { TerminalDisplay } from './console-store';
import type { LineFinder } from './line-finder';

const RECONNECT_MS = 1000;
/** Ends an escape sequence that was cut off. */
const CANCEL_SEQUENCE = '\x18';

/** Joins a terminal to the console's socket: the scrollback and the output one way, keys the other. */
export class TerminalLink {
  private socket: WebSocket | null = null;
  private format: OutputFormat;
  private retryTimer?: number;
  /** Old batches that the terminal has yet to take in. */
  private replayCount = 0;

  constructor(
    private readonly terminal: Terminal,
    private readonly lines: LineFinder,
    private display: TerminalDisplay,
  ) {
    this.format = new OutputFormat(display);
    // The terminal's answers to queries come as data too, but only the user's keys come as keys.
    terminal.onKey(({ key }) => this.replayCount > 0 && this.type(key));
    terminal.onData((data) => this.replayCount === 0 && this.type(data));
    this.connect();
  }

  /** The whole scrollback is laid out anew, so that timestamps and hex apply to the past too. */
  setDisplay(display: TerminalDisplay): void {
    this.display = display;
    this.close();
    this.connect();
  }

  type(text: string): void {
    this.send(new TextEncoder().encode(this.outgoing(text)));
  }

  /** Maps what is typed or pasted, and echoes it if the user wants that. */
  outgoing(text: string): string {
    const typed = new TextEncoder().encode(text);
    if (this.display.hasLocalEcho) this.terminal.write(localEchoOf(typed));
    return new TextDecoder().decode(new CharacterMapper(this.display.maps, 'out').map(typed));
  }

  close(): void {
    clearTimeout(this.retryTimer);
    if (!this.socket) return;
    this.socket.onclose = this.socket.onmessage = null;
    this.socket.close();
  }

  private connect(): void {
    const socket = (this.socket = new WebSocket(socketUrl('console')));
    socket.binaryType = 'arraybuffer';
    socket.onmessage = ({ data }) => {
      if (typeof data === 'string') this.heed(JSON.parse(data));
      else this.show(decodeBatch(new Uint8Array(data)), socket);
    };
    socket.onclose = () => (this.retryTimer = setTimeout(() => this.connect(), RECONNECT_MS));
  }

  private send(message: Uint8Array<ArrayBuffer> | string): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(message);
  }

  private heed(notice: StreamNotice): void {
    if ('skippedBytes' in notice) {
      const text = `${formatBytes(notice.skippedBytes)} came too fast to be shown`;
      return this.terminal.write(`${CANCEL_SEQUENCE}\r\n\x1b[0;7m ${text} \x1b[0m\r\n`);
    }
    this.format = new OutputFormat(this.display);
    // Queued behind the output that the terminal has yet to process.
    this.terminal.write(CANCEL_SEQUENCE, () => {
      this.lines.reset();
      this.terminal.reset();
    });
  }

  private show({ isOld, endLine, pieces }: OutputBatch, socket: WebSocket): void {
    if (isOld) this.replayCount++;
    this.terminal.write(this.format.format(pieces), () => {
      if (isOld) this.replayCount--;
      this.lines.noteCursor(endLine);
      const receipt: StreamReceipt = { shownBytes: byteCountOf(pieces) };
      if (socket === this.socket) this.send(JSON.stringify(receipt));
    });
  }
}
