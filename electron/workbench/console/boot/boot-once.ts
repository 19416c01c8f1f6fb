import { setTimeout as sleep } from 'node:timers/promises';
import { judgeObservation, type BootObservation } from '#core/analysis/boot-test/judge';
import { planBoot, type BootPlan } from '#core/analysis/boot-test/plan';
import type { BootJudgement } from '#core/analysis/boot-test/report';
import { UserError } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import type { Sequence, SequenceStep } from '#core/formats/sequence';
import type { ConsoleSession } from '#electron/board/console/console-session';
import { lastLine, plainText, withoutKernelMessages } from '#electron/board/console/console-text';
import { playSequence, type PlayOptions } from '#electron/board/console/play-sequence';
import { anySignal } from '../../../waiting';
import { BootWatch } from './boot-watch';

/** Longer than the kernel's own waits for deferred probes and for a root device. */
export const DEFAULT_SILENCE_MS = 60_000;
export const DEFAULT_BOOT_TIMEOUT_MS = 600_000;
const CHECK_INTERVAL_MS = 50;
/** After a prompt or a panic, the output is followed until it pauses this long, or at most that. */
const PAUSE_MS = 500;
const FINAL_OUTPUT_MS = 5000;
const SHELL_PROMPT = /[#$] $/;

export interface BootOptions extends PlayOptions {
  /** After the sequence's last step: how long the board may print nothing, and take in all. */
  silenceMs?: number;
  timeoutMs?: number;
  /** A boot that comes up is still bad if it has a finding that is an error. */
  isStrict?: boolean;
  /** The sequence has been played, and the boot is being followed. */
  onFollowing?: () => void;
}

export interface BootAttempt extends BootJudgement {
  watch: BootWatch;
  /** False if the sequence failed while the board still ran, or booted, the old kernel. */
  wasWatched: boolean;
}

/** Plays a sequence and follows the boot to its end. Only cancelling, or a fault of ours, throws. */
export async function bootOnce(
  session: ConsoleSession,
  sequence: Sequence,
  options: BootOptions,
): Promise<BootAttempt> {
  const watch = new BootWatch(session);
  const follower = new Follower(session, watch, planBoot(sequence), options);
  let wasWatched: boolean;
  try {
    await follower.play(sequence);
    wasWatched = watch.hasBegun;
    if (wasWatched) await follower.followToEnd();
  } finally {
    watch.end();
  }
  return { ...judgeObservation(follower.observe(wasWatched)), watch, wasWatched };
}

/** Plays the sequence, and then waits until `BootWatch` shows the kernel up, dead or silent. */
class Follower {
  private failedStep: BootObservation['failedStep'] = null;
  private gaveUp: string | null = null;
  /** One of the sequence's own steps has found the kernel working. */
  private isConfirmed = false;
  private hasShownPrompt = false;

  constructor(
    private readonly session: ConsoleSession,
    private readonly watch: BootWatch,
    private readonly plan: BootPlan,
    private readonly options: BootOptions,
  ) {}

  async play(sequence: Sequence): Promise<void> {
    const { watch, options } = this;
    const dead = new AbortController();
    const timer = setInterval(() => this.isDead && dead.abort(), CHECK_INTERVAL_MS);
    let step: SequenceStep | undefined;
    try {
      await playSequence(this.session, sequence, {
        ...options,
        signal: anySignal(options.signal, dead.signal),
        onStep: (text, index) => {
          this.noteSuccess(step);
          step = sequence.steps[index];
          if (index === this.plan.firstWatchedStep) watch.begin();
          options.onStep?.(text, index);
        },
      });
      watch.begin();
      this.noteSuccess(step);
      // A final `expect` is the user's own test of the boot, for a system that never shows a prompt.
      if (step?.op === 'expect' && watch.hasReached('init')) this.isConfirmed = true;
      options.onFollowing?.();
    } catch (error) {
      options.signal?.throwIfAborted();
      if (dead.signal.aborted) return;
      if (!(error instanceof UserError)) throw error;
      this.failedStep = { op: step?.op ?? null, message: error.message, code: error.code };
    } finally {
      clearInterval(timer);
    }
  }

  async followToEnd(): Promise<void> {
    const { silenceMs = DEFAULT_SILENCE_MS, timeoutMs = DEFAULT_BOOT_TIMEOUT_MS } = this.options;
    const startMs = performance.now();
    while (!this.failedStep && !this.isDead && !this.isUp && !this.isLinkLost) {
      this.hasShownPrompt = this.quietMs >= PAUSE_MS && this.isAtShellPrompt;
      if (this.hasShownPrompt) break;
      if (this.quietMs >= silenceMs) return this.giveUp('nothing more was printed for', silenceMs);
      if (performance.now() - startMs >= timeoutMs)
        return this.giveUp('time ran out after', timeoutMs);
      await this.tick();
    }
    const endMs = performance.now() + FINAL_OUTPUT_MS;
    while (this.quietMs < PAUSE_MS && !this.watch.hasRestarted && performance.now() < endMs) {
      await this.tick();
    }
  }

  observe(wasWatched: boolean): BootObservation {
    const { watch } = this;
    const hasLoaderRestarted = wasWatched && this.isBootingAnother;
    const errors = watch.diagnosis.findings().filter(({ severity }) => severity === 'error');
    return {
      hasKernelStarted: wasWatched && watch.hasKernelStarted && !hasLoaderRestarted,
      isUp: this.isUp,
      panic: watch.panic,
      hasLoaderRestarted,
      linkProblem: watch.linkProblem,
      failedStep: this.failedStep,
      gaveUp: this.gaveUp,
      hasRestarted: watch.hasRestarted,
      verdict: watch.boot()?.verdict ?? null,
      fatalFindings: this.options.isStrict ? errors : [],
    };
  }

  private get isUp(): boolean {
    return this.watch.hasReached('login') || this.isConfirmed || this.hasShownPrompt;
  }

  private get isDead(): boolean {
    const { panic, hasRestarted } = this.watch;
    return panic !== null || (hasRestarted && !this.isUp) || this.isBootingAnother;
  }

  private get isBootingAnother(): boolean {
    return this.plan.startsKernelByHand && this.watch.hasLoaderRestarted;
  }

  /** Before the kernel starts, an adapter may come and go with the board's power. */
  private get isLinkLost(): boolean {
    return this.watch.linkProblem !== null || this.session.status.state === 'closed';
  }

  private get isAtShellPrompt(): boolean {
    if (!this.watch.hasKernelStarted) return false;
    const text = plainText(Buffer.from(this.session.recentBytes).toString());
    const line = lastLine(withoutKernelMessages(text));
    const { shellPrompt, loginPrompt, ubootPrompt } = this.options.prompts ?? {};
    if (line === ubootPrompt || line === this.session.ubootPrompt) return false;
    const isOwnPrompt = [shellPrompt, loginPrompt].some((one) => one && line.endsWith(one));
    return isOwnPrompt || SHELL_PROMPT.test(line);
  }

  private get quietMs(): number {
    return performance.now() - this.watch.lastOutputMs;
  }

  private noteSuccess(step: SequenceStep | undefined): void {
    this.watch.catchUp();
    const provesLife = step?.op === 'login' || step?.op === 'shell';
    if (provesLife && this.watch.hasKernelStarted && !this.watch.hasRestarted)
      this.isConfirmed = true;
  }

  private giveUp(reason: string, limitMs: number): void {
    this.gaveUp = `${reason} ${formatDuration(limitMs * US_PER_MS)}`;
  }

  private async tick(): Promise<void> {
    await sleep(CHECK_INTERVAL_MS);
    this.options.signal?.throwIfAborted();
  }
}
