import type { WebSocket } from 'ws';
import { z } from 'zod';
import { encodeBatch, type StreamNotice, type StreamReceipt } from '#core/reading/console/stream';
import { KIB } from '#core/base/units';
import type { Consoles } from '../workbench/console/consoles';
import type { Workbench } from '../workbench/workbench';

/** What a window may have been sent and not yet shown. It bounds the page's memory and its lag. */
const WINDOW_BYTES = 256 * KIB;
const BATCH_BYTES = 32 * KIB;
/** Reads within this time go out as one message. */
const GATHER_MS = 4;
const CLOSE_UNSUPPORTED_DATA = 1003;

const receiptSchema: z.ZodType<StreamReceipt> = z.object({ shownBytes: z.int().nonnegative() });

/**
 * One window's place in the scrollback. The port is never held up for a window: one that falls
 * behind by more than the scrollback skips ahead.
 */
class OutputStream {
  private offset = 0;
  /** What lies before this was printed while the window was not there to answer it. */
  private oldUntil = 0;
  private unshownBytes = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly socket: WebSocket,
    private readonly consoles: Consoles,
  ) {}

  restart(): void {
    const scrollback = this.consoles.terminal?.scrollback;
    this.offset = scrollback?.startOffset ?? 0;
    this.oldUntil = scrollback?.endOffset ?? 0;
    this.notify({ reset: true });
    this.sendSoon();
  }

  acknowledge({ shownBytes }: StreamReceipt): void {
    this.unshownBytes = Math.max(0, this.unshownBytes - shownBytes);
    this.sendSoon();
  }

  sendSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.send();
    }, GATHER_MS);
  }

  private send(): void {
    const scrollback = this.consoles.terminal?.scrollback;
    if (!scrollback || this.unshownBytes >= WINDOW_BYTES) return;
    const { startOffset, endOffset } = scrollback;
    if (this.offset < startOffset) {
      this.notify({ skippedBytes: startOffset - this.offset });
      this.offset = startOffset;
      this.oldUntil = endOffset;
    }
    while (this.offset < endOffset && this.unshownBytes < WINDOW_BYTES) {
      const isOld = this.offset < this.oldUntil;
      const to = Math.min(this.offset + BATCH_BYTES, isOld ? this.oldUntil : endOffset);
      this.socket.send(encodeBatch({ isOld, ...scrollback.read(this.offset, to) }));
      this.unshownBytes += to - this.offset;
      this.offset = to;
    }
  }

  private notify(notice: StreamNotice): void {
    this.socket.send(JSON.stringify(notice));
  }
}

/** Sends a window the scrollback and then the console's output, and takes its typing. */
export function serveConsole(socket: WebSocket, { consoles }: Workbench): void {
  const stream = new OutputStream(socket, consoles);

  socket.on('message', (data: Buffer, isBinary) => {
    // Typing that is refused is dropped. The console's status tells the user why.
    if (isBinary) return void consoles.terminal?.session.write(data).catch(() => undefined);
    try {
      stream.acknowledge(receiptSchema.parse(JSON.parse(data.toString())));
    } catch {
      socket.close(CLOSE_UNSUPPORTED_DATA, 'not a receipt');
    }
  });

  const unsubscribe = consoles.output.listen((change) => {
    if (change === 'restart') stream.restart();
    else stream.sendSoon();
  });
  socket.on('close', unsubscribe);
  stream.restart();
}
