import type { BootReport } from '#core/analysis/boot-test/report';
import { describeCounts, describeJudgement } from '#core/analysis/boot-test/report-text';
import type { ConsoleTask, KernelCrash } from '#core/presentation/api/state';
import type { Sequence } from '#core/formats/sequence';
import { messageOf, UserError } from '#core/base/errors';
import { formatBytes } from '#core/base/units';
import type { ConsoleSession } from '#electron/board/console/console-session';
import type { Prompts } from '#electron/board/console/console-text';
import { playSequence, type PlayOptions } from '#electron/board/console/play-sequence';
import { stopAutoboot } from '#electron/board/console/stop-autoboot';
import { describeImage, type Image } from '#electron/board/console/transfer/image';
import { describingProgress } from '#electron/board/console/transfer/progress-text';
import { sendFromTerminal } from '#electron/board/console/transfer/ymodem';
import { testBoots, type BootTestOptions } from './boot/test-boots';

export interface TaskListener {
  onChange: () => void;
  onProblem: (problem: unknown) => void;
}

/** Runs one task at a time, and keeps its outcome until that is dismissed. */
class TaskSlot {
  task: ConsoleTask | null = null;
  private controller = new AbortController();

  constructor(private readonly onChange: () => void) {}

  /** @param perform Resolves with what to tell the user afterwards, if anything. */
  start(title: string, perform: (signal: AbortSignal) => Promise<string | null>): void {
    if (this.task?.stage === 'running') {
      throw new UserError(`The console is busy (${this.task.text}). Wait, or cancel that.`);
    }
    const { signal } = (this.controller = new AbortController());
    const end = (stage: ConsoleTask['stage'], text: string | null) =>
      this.set(text === null || signal.aborted ? null : { stage, text, progress: null });
    this.report(title, null);
    perform(signal).then(
      (text) => end('done', text),
      (error) => end('failed', messageOf(error)),
    );
  }

  report(text: string, progress: number | null): void {
    this.set({ stage: 'running', text, progress });
  }

  cancel(): void {
    if (this.task?.stage === 'running') this.controller.abort();
    else this.set(null);
  }

  private set(task: ConsoleTask | null): void {
    this.task = task;
    this.onChange();
  }
}

/** What the workbench types for the user. It goes on through a reload of the window. */
export class ConsoleTasks {
  bootReport: BootReport | null = null;
  /** What the kernel has done since the boot in `bootReport` was judged. */
  crashSinceBoot: KernelCrash | null = null;
  private isBooting = false;
  /** A slot of its own, since the user may paste while a sequence only waits. */
  private readonly pasting: TaskSlot;
  private readonly playing: TaskSlot;

  constructor(
    private readonly terminal: { session: ConsoleSession },
    private readonly listener: TaskListener,
  ) {
    this.pasting = new TaskSlot(listener.onChange);
    this.playing = new TaskSlot(listener.onChange);
  }

  get current(): ConsoleTask | null {
    return this.pasting.task ?? this.playing.task;
  }

  paste(text: string): void {
    const title = `Pasting ${formatBytes(Buffer.byteLength(text))}`;
    const onProgress = (sent: number, total: number) => this.pasting.report(title, sent / total);
    this.pasting.start(title, async (signal) => {
      // A failure that stayed in this slot would hide a sequence's progress and its result.
      await this.terminal.session.paste(text, { signal, onProgress }).catch((error) => {
        if (!signal.aborted) this.listener.onProblem(`The paste failed. ${messageOf(error)}`);
      });
      return null;
    });
  }

  stopAutoboot(prompts: Prompts | undefined): void {
    this.playing.start('Waiting for U-Boot: reset or reboot the board', async (signal) => {
      await stopAutoboot(this.terminal.session, { prompts, signal });
      return 'Autoboot is stopped.';
    });
  }

  sendByYmodem(image: Image): void {
    this.playing.start(`Waiting for a YMODEM receiver to ask for ${image.name}`, async (signal) => {
      const onProgress = describingProgress((text, part) => {
        this.playing.report(`Sending ${image.name}: ${text}`, part);
      });
      await sendFromTerminal(this.terminal.session, image, { signal, onProgress });
      return `Sent ${describeImage(image)}.`;
    });
  }

  play(sequence: Sequence, options: PlayOptions): void {
    const name = sequence.name ?? 'The sequence';
    this.playing.start(name, async (signal) => {
      await playSequence(this.terminal.session, sequence, {
        ...options,
        ...this.narrating(sequence),
        signal,
      });
      return `${name}: every step is done.`;
    });
  }

  boot(sequence: Sequence, options: BootTestOptions): void {
    const { repeat = 1 } = options;
    let round = '';
    this.playing.start('Booting', async (signal) => {
      this.bootReport = this.crashSinceBoot = null;
      this.isBooting = true;
      const report = await testBoots(this.terminal.session, sequence, {
        ...options,
        ...this.narrating(sequence, () => round),
        signal,
        onBootStart: (number) => {
          const failures = this.bootReport?.counts.bad ?? 0;
          if (repeat > 1) round = `Boot ${number} of ${repeat}, ${failures} failed. `;
        },
        onFollowing: () => this.playing.report(`${round}Following the boot`, null),
        onReport: (latest) => (this.bootReport = latest),
      }).finally(() => (this.isBooting = false));
      const text = repeat > 1 ? describeCounts(report) : describeJudgement(report);
      if (report.outcome !== 'good') throw new UserError(text);
      return text;
    });
  }

  /** No outcome may go on saying that all is well. A boot under way judges its own crashes. */
  noteCrash(crash: KernelCrash): void {
    if (this.isBooting) return;
    if (this.crashSinceBoot !== 'panicked') this.crashSinceBoot = crash;
    if (this.playing.task?.stage === 'done') this.playing.cancel();
  }

  /** Cancels or dismisses the one that `current` shows. */
  cancel(): void {
    (this.pasting.task ? this.pasting : this.playing).cancel();
  }

  cancelAll(): void {
    this.pasting.cancel();
    this.playing.cancel();
  }

  /** @param prefix Goes before each message. */
  private narrating({ steps }: Sequence, prefix = () => ''): PlayOptions {
    let step = '';
    return {
      onStep: (text, index) => {
        step = prefix() + text;
        this.playing.report(step, index / steps.length);
      },
      onTransfer: describingProgress((text, part) =>
        this.playing.report(`${step} (${text})`, part),
      ),
      onNote: (text) => this.playing.report(`${step}. ${text}`, null),
    };
  }
}
