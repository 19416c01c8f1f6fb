import type { FullBoot } from '#core/analysis/boot/boot';
import { Pipeline } from '#core/analysis/pipeline';
import { MIB } from '#core/base/units';
import type { BenchEvent } from '#core/formats/events/index';
import { BOOT_STAGES, type BootStage } from '#core/formats/events/boot-stages';
import { describeProblem, type ConsoleStatus } from '#core/reading/console/status';
import type { TimedBytes } from '#core/reading/console/stream';
import type { ConsoleSession } from '#electron/board/console/console-session';
import {
  AUTOBOOT_COUNTDOWN,
  KERNEL_START,
  lastMatchEnd,
  UBOOT_BANNER,
} from '#electron/board/console/console-text';
import { ConsoleReader } from '../console-reader';
import { Scrollback } from '../scrollback';

/** Some hundred times a boot with initcall_debug. Later events are judged, but not kept. */
const MAX_KEPT_EVENTS = 200_000;
const EARLIER_OUTPUT_BYTES = 4 * MIB;
/** The earliest that a board prints comes first. Not every board prints them all. */
const START_SIGNS = [UBOOT_BANNER, AUTOBOOT_COUNTDOWN, KERNEL_START];

const rank = (stage: BootStage) => BOOT_STAGES.indexOf(stage);

/** Follows one kernel on a console, from the boot loader before it until the board restarts. */
export class BootWatch {
  readonly events: BenchEvent[] = [];
  private readonly pipeline = new Pipeline();
  readonly diagnosis = this.pipeline.diagnosis;
  panic: string | null = null;
  /** The board has begun another boot since the kernel was started. */
  hasRestarted = false;
  /** U-Boot has counted down again since `begin`, and before any kernel. */
  hasLoaderRestarted = false;
  /** The latest reason for which the kernel's output may have been missed. */
  linkProblem: string | null = null;
  lastOutputMs = performance.now();

  private stage = -1;
  /** What was printed before `begin`. Null after it. */
  private earlier: Scrollback | null = new Scrollback(EARLIER_OUTPUT_BYTES);
  private reader?: ConsoleReader;
  private isCatchingUp = false;
  private readonly unsubscribes: (() => void)[];

  constructor(private readonly session: ConsoleSession) {
    this.pipeline.follow((event) => this.follow(event));
    this.unsubscribes = [
      session.onData((bytes, hostTimeMs) => {
        this.lastOutputMs = performance.now();
        if (this.earlier) this.earlier.append(bytes, hostTimeMs);
        else this.reader?.add(bytes, hostTimeMs);
      }),
      session.onStatus((status) => {
        if (this.hasKernelStarted) this.linkProblem ??= lossIn(status);
      }),
    ];
  }

  get hasBegun(): boolean {
    return this.earlier === null;
  }

  get hasKernelStarted(): boolean {
    return this.hasReached('handover');
  }

  hasReached(stage: BootStage): boolean {
    return this.stage >= rank(stage);
  }

  /** From here on the output counts, and with it what came since the board last started. */
  begin(): void {
    const { earlier } = this;
    if (!earlier) return;
    this.earlier = null;
    this.lastOutputMs = performance.now();
    const pieces = sinceLastStart(earlier);
    this.reader = new ConsoleReader((event) => this.add(event), pieces[0]?.hostTimeMs);
    this.isCatchingUp = true;
    for (const { bytes, hostTimeMs } of pieces) this.reader.add(bytes, hostTimeMs);
    this.reader.catchUp();
    this.isCatchingUp = false;
  }

  catchUp(): void {
    this.reader?.catchUp();
  }

  end(): void {
    this.begin();
    for (const unsubscribe of this.unsubscribes) unsubscribe();
    this.reader?.drain();
    const { status } = this.session;
    const garbled = status.warnings.find(({ code }) => code === 'wrong-baud');
    this.linkProblem ??= lossIn(status) ?? (garbled ? describeProblem(garbled) : null);
  }

  /** The kernel's boot, or if none was started, the boot loader's last. */
  boot(): FullBoot | null {
    return this.diagnosis.boots().at(this.hasRestarted ? -2 : -1) ?? null;
  }

  private add(event: BenchEvent): void {
    // A test fails for a restart, so it takes more than a clock that steps back to show one.
    if (this.hasRestarted || event.type === 'boot.begin') return;
    if (this.events.length < MAX_KEPT_EVENTS) this.events.push(event);
    this.pipeline.add(event);
  }

  private follow(event: BenchEvent): void {
    if (event.type === 'boot.begin' && this.hasKernelStarted) this.hasRestarted = true;
    if (this.hasRestarted) return;
    if (event.type === 'kernel.panic' && this.hasKernelStarted) this.panic ??= event.message;
    if (event.type !== 'boot.stage') return;
    if (event.stage === 'autoboot' && !this.isCatchingUp) this.hasLoaderRestarted = true;
    // A prompt with no boot before it is that of a kernel which was running already.
    if (event.stage !== 'login' || this.hasKernelStarted) this.stage = rank(event.stage);
  }
}

function lossIn({ state, problem }: ConsoleStatus): string | null {
  if (state === 'connected') return null;
  return problem ? describeProblem(problem) : 'The console was closed.';
}

function sinceLastStart(output: Scrollback): TimedBytes[] {
  const { startOffset, endOffset } = output;
  if (startOffset === endOffset) return [];
  const all = output.read(startOffset, endOffset).pieces.map(({ bytes }) => bytes);
  const text = Buffer.concat(all).toString('latin1');
  const signEnd = START_SIGNS.map((sign) => lastMatchEnd(text, sign)).find((end) => end >= 0);
  const lineStart = signEnd === undefined ? 0 : text.lastIndexOf('\n', signEnd - 1) + 1;
  return output.read(startOffset + lineStart, endOffset).pieces;
}
