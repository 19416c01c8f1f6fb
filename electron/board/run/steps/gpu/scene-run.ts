import { withResolvers } from '#core/base/with-resolvers';
import { elapsedUs, NS_PER_US } from '#core/reading/time';
import type { NativeAgent } from '../../../agent/native-agent';
import { shellQuote } from '../../../shell';

const SIGUSR1 = 10;
const SIGTERM = 15;
/** What a shell gives for a program whose loader or C library is missing. */
const CANNOT_LOAD_EXITS = [126, 127];

const READY = /^ready (\d+) (flips|offscreen) /;
const FRAME = /^frame (\d+) (\d+)(?: (\d+))?$/;
const FAILED = /^failed (\S+) (.*)$/;

const INSTALL_MESA = 'on Debian or Ubuntu: apt install libegl1 libgles2 libgl1-mesa-dri';
const CANNOT_LOAD =
  'The scene program needs a hard-float glibc (/lib/ld-linux-armhf.so.3), and this board has ' +
  'none. Name a program of your own in "command".';

/** How a scene ended, if not well: with an errno, or because this board cannot draw one at all. */
export type SceneEnding = { error: string | null } | { skipReason: string };

/** A scene that has been started on the board. */
export interface SceneRun {
  readonly ended: Promise<SceneEnding>;
  /** Resolves once that many frames are over, or the scene is. */
  reached(frames: number): Promise<SceneEnding>;
  /** No more frames are begun. */
  stop(): Promise<void>;
}

export interface ShownFrame {
  frame: number;
  timeUs: number;
  /** Null for the first frame, which includes compiling the shaders. */
  frameUs: number | null;
  missedVsyncs: number | null;
}

export interface SceneListener {
  onFrame?: (frame: ShownFrame, wasFlipped: boolean) => void;
  /** Whatever else the program or its libraries print. */
  onText?: (text: string) => void;
}

/** The scene program at work. It prepares, says that it is ready, and draws once it is told to. */
export class ProgramRun implements SceneRun {
  readonly ended: Promise<SceneEnding>;
  flips = false;
  /** Known from when it is ready until it ends. */
  pid: number | undefined;
  private readonly ready = withResolvers<null>();
  private framesEnded = 0;
  private lastShownUs: number | undefined;
  private failure: SceneEnding | undefined;
  private awaited: { frames: number; resolve: (ending: SceneEnding) => void } | undefined;

  constructor(
    private readonly agent: NativeAgent,
    words: string[],
    private readonly listener: SceneListener = {},
  ) {
    const command = `exec ${[...words, 'await-start=1'].map(shellQuote).join(' ')}`;
    const job = agent.run(command, (line) => this.read(line));
    this.ended = job.then(({ exitCode }) => this.end(exitCode));
    // A lost link ends the whole run, whether or not a step is waiting for this scene.
    this.ended.catch(() => undefined);
  }

  /** Null once it is ready to draw, or else how it ended. */
  prepared(): Promise<SceneEnding | null> {
    return Promise.race([this.ready.promise, this.ended]);
  }

  async start(): Promise<void> {
    await this.signal(SIGUSR1);
  }

  reached(frames: number): Promise<SceneEnding> {
    const { promise, resolve } = withResolvers<SceneEnding>();
    this.awaited = { frames, resolve };
    this.checkAwaited();
    return Promise.race([this.ended, promise]);
  }

  async stop(): Promise<void> {
    await this.signal(SIGTERM);
  }

  private signal(signal: number) {
    return this.pid === undefined ? null : this.agent.call('program.signal', [this.pid, signal]);
  }

  private read(line: string): void {
    const [, frame, timeNs, missed] = FRAME.exec(line) ?? [];
    if (frame) return this.addFrame(Number(frame), Number(timeNs) / NS_PER_US, missed);
    const [, pid, mode] = READY.exec(line) ?? [];
    if (pid) {
      this.pid = Number(pid);
      this.flips = mode === 'flips';
      return this.ready.resolve(null);
    }
    const [, cause, detail = ''] = FAILED.exec(line) ?? [];
    if (cause) this.failure = describeFailure(cause, detail);
    this.listener.onText?.(cause ? detail : line);
  }

  private addFrame(frame: number, timeUs: number, missed: string | undefined): void {
    const frameUs = this.lastShownUs === undefined ? null : elapsedUs(this.lastShownUs, timeUs);
    this.lastShownUs = timeUs;
    const missedVsyncs = missed === undefined ? null : Number(missed);
    this.listener.onFrame?.({ frame, timeUs, frameUs, missedVsyncs }, this.flips);
    this.framesEnded = frame + 1;
    this.checkAwaited();
  }

  private checkAwaited(): void {
    if (this.awaited && this.framesEnded >= this.awaited.frames) {
      this.awaited.resolve({ error: null });
    }
  }

  private end(exitCode: number): SceneEnding {
    const wasReady = this.pid !== undefined;
    // The number may now be given to another process.
    this.pid = undefined;
    if (this.failure) return this.failure;
    if (!wasReady && CANNOT_LOAD_EXITS.includes(exitCode)) return { skipReason: CANNOT_LOAD };
    return endingOfExit(exitCode);
  }
}

/** A program of the user's in place of the scene. It reports no frames, and runs to its end. */
export function commandRun(job: Promise<{ exitCode: number }>): SceneRun {
  const ended = job.then(({ exitCode }) => endingOfExit(exitCode));
  ended.catch(() => undefined);
  return { ended, reached: () => ended, stop: () => Promise.resolve() };
}

/** Stands for a scene that was skipped, so that waiting for it is skipped too. */
export function skippedRun(skipReason: string): SceneRun {
  const ended = Promise.resolve({ skipReason });
  return { ended, reached: () => ended, stop: () => Promise.resolve() };
}

export function endingOfExit(exitCode: number): { error: string | null } {
  return { error: exitCode === 0 ? null : `exit ${exitCode}` };
}

function describeFailure(cause: string, detail: string): SceneEnding {
  if (cause === 'no-egl') {
    return {
      skipReason:
        `The board has no working EGL and GLES2 (${detail}). For lima, install Mesa ` +
        `(${INSTALL_MESA}); for the vendor driver, the libMali.so that matches it.`,
    };
  }
  if (cause === 'software') {
    return {
      skipReason:
        `The board's EGL draws with the CPU (${detail}), and not with the Mali. For lima, install ` +
        `Mesa 19.1 or later with that driver (${INSTALL_MESA}); for the vendor driver, its libMali.so.`,
    };
  }
  return { error: cause };
}
