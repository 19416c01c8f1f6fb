import { readFile } from 'node:fs/promises';
import type { Sequence } from '#core/formats/sequence';
import { messageOf } from '#core/base/errors';
import { formatBytes } from '#core/base/units';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { Prompts } from '#electron/board/console/console-text';
import { writePaced, type PasteOptions } from '#electron/board/console/paced-write';
import { playSequence, stopAutoboot } from '#electron/board/console/play-sequence';
import { fileError } from '../../files/file-errors';
import type { Screen } from './screen';

const PROGRESS_INTERVAL_MS = 250;

/** Whatever takes time on the console, and can therefore be cancelled. */
export class Actions {
  private cancelling = new AbortController();
  /** Typing that has not gone out yet. It is dropped with the link, so that it is never replayed. */
  private typing = new AbortController();
  private typed = Promise.resolve();
  private lastRefusal = '';

  constructor(
    private readonly session: ConsoleSession,
    private readonly screen: Screen,
    private readonly pace: PasteOptions,
    private readonly prompts?: Prompts,
  ) {
    session.onStatus(({ state }) => {
      this.lastRefusal = '';
      if (state !== 'connected') this.dropTyping();
    });
  }

  /** Single keys go out at once; a paste is paced. A refusal is said once, not for each key. */
  type(bytes: Uint8Array): Promise<void> {
    const { signal } = this.typing;
    const write = (burst: Uint8Array) => this.session.write(burst);
    this.typed = this.typed
      .then(() => writePaced(write, bytes, { ...this.pace, signal }))
      .catch((error: unknown) => {
        const refusal = `Not sent. ${messageOf(error)}`;
        if (signal.aborted || refusal === this.lastRefusal) return;
        this.screen.notice(refusal);
        this.lastRefusal = refusal;
      });
    return this.typed;
  }

  cancel(): void {
    this.cancelling.abort(new Error('Cancelled.'));
    this.cancelling = new AbortController();
    this.dropTyping();
  }

  async sendFile(path: string): Promise<void> {
    const { signal } = this.cancelling;
    const content = await readFile(path).catch((error: unknown) => {
      throw fileError('read', path, error);
    });
    let shownMs = performance.now();
    const onProgress = (sentBytes: number, totalBytes: number) => {
      if (performance.now() - shownMs < PROGRESS_INTERVAL_MS) return;
      shownMs = performance.now();
      const progress = `${formatBytes(sentBytes)} of ${formatBytes(totalBytes)}`;
      this.screen.draft(`Sending ${progress}; ctrl-t x cancels.`);
    };
    await this.session.paste(content, { ...this.pace, signal, onProgress });
    this.screen.notice(`Sent ${formatBytes(content.length)}.`);
  }

  async stopAutoboot(): Promise<void> {
    this.screen.notice('Waiting for U-Boot. Reset the board.');
    await stopAutoboot(this.session, { prompts: this.prompts, signal: this.cancelling.signal });
    this.screen.notice('Autoboot is stopped.');
  }

  async play(sequence: Sequence): Promise<void> {
    await playSequence(this.session, sequence, {
      prompts: this.prompts,
      password: process.env.ORIGEN_BENCH_PASSWORD,
      signal: this.cancelling.signal,
      onProgress: ({ stepIndex, stepCount, description }) =>
        this.screen.notice(`Step ${stepIndex + 1} of ${stepCount}: ${description}`),
    });
    this.screen.notice('The sequence has been played.');
  }

  private dropTyping(): void {
    this.typing.abort();
    this.typing = new AbortController();
  }
}
