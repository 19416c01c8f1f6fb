import { readFile } from 'node:fs/promises';
import { CharacterMapper, type CharacterMapName } from '#core/reading/console/character-map';
import { messageOf } from '#core/base/errors';
import { formatBytes } from '#core/base/units';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { Prompts } from '#electron/board/console/console-text';
import { writePaced, type PasteOptions } from '#electron/board/console/paced-write';
import { playSequence } from '#electron/board/console/play-sequence';
import { stopAutoboot } from '#electron/board/console/stop-autoboot';
import { describeImage, readImage } from '#electron/board/console/transfer/image';
import { describingProgress } from '#electron/board/console/transfer/progress-text';
import { sendFromTerminal } from '#electron/board/console/transfer/ymodem';
import { TaskQueue } from '#core/base/task-queue';
import { expandHome } from '../../files/expand-home';
import { fileError } from '../../files/file-errors';
import type { LoadedSequence } from './load-sequence';
import type { Screen } from './screen';

/** Whatever takes time on the console, and can therefore be cancelled. */
export class Actions {
  private cancelling = new AbortController();
  /** Typing that has not gone out yet. It is dropped with the link, so that it is never replayed. */
  private typing = new AbortController();
  private readonly typed = new TaskQueue();
  private lastRefusal = '';
  private mapper = new CharacterMapper([], 'out');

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

  setMaps(names: CharacterMapName[]): void {
    this.mapper = new CharacterMapper(names, 'out');
    this.screen.layout.mapper = new CharacterMapper(names, 'in');
  }

  /** Single keys go out at once; a paste is paced. A refusal is said once, not for each key. */
  type(bytes: Uint8Array): Promise<void> {
    const { signal } = this.typing;
    const write = (burst: Uint8Array) => this.session.write(burst);
    return this.typed
      .run(() => writePaced(write, this.mapper.map(bytes), { ...this.pace, signal }))
      .then(() => this.screen.echo(bytes))
      .catch((error: unknown) => {
        const refusal = `Not sent. ${messageOf(error)}`;
        if (signal.aborted || refusal === this.lastRefusal) return;
        this.screen.notice(refusal);
        this.lastRefusal = refusal;
      });
  }

  cancel(): void {
    this.cancelling.abort(new Error('Cancelled.'));
    this.cancelling = new AbortController();
    this.dropTyping();
  }

  async sendFile(path: string): Promise<void> {
    const { signal } = this.cancelling;
    const content = await readFile(expandHome(path)).catch((error: unknown) => {
      throw fileError('read', path, error);
    });
    const onProgress = this.showingProgress();
    onProgress(0, content.length);
    await this.session.paste(this.mapper.map(content), { ...this.pace, signal, onProgress });
    this.screen.notice(`Sent ${formatBytes(content.length)}.`);
  }

  async sendByYmodem(path: string): Promise<void> {
    const { signal } = this.cancelling;
    const image = await readImage(expandHome(path));
    this.screen.notice('Waiting for the receiver; ctrl-t x cancels.');
    await sendFromTerminal(this.session, image, { signal, onProgress: this.showingProgress() });
    this.screen.notice(`Sent ${describeImage(image)}.`);
  }

  async stopAutoboot(): Promise<void> {
    this.screen.notice('Waiting for U-Boot. Reset the board.');
    await stopAutoboot(this.session, { prompts: this.prompts, signal: this.cancelling.signal });
    this.screen.notice('Autoboot is stopped.');
  }

  async play({ sequence, ...consentAndFolder }: LoadedSequence): Promise<void> {
    await playSequence(this.session, sequence, {
      ...consentAndFolder,
      onTransfer: this.showingProgress(),
      onNote: (text) => this.screen.notice(text),
      prompts: this.prompts,
      password: process.env.ORIGEN_BENCH_PASSWORD,
      signal: this.cancelling.signal,
      onStep: (text) => this.screen.notice(text),
    });
    this.screen.notice('The sequence has been played.');
  }

  private showingProgress() {
    return describingProgress((text) => this.screen.draft(`Sending ${text}; ctrl-t x cancels.`));
  }

  private dropTyping(): void {
    this.typing.abort();
    this.typing = new AbortController();
  }
}
