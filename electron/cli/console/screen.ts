import { LINE_FEED } from '#core/base/text/codes';
import { replaceControls } from '#core/base/text/control-characters';
import { localEchoOf } from '#core/reading/console/character-map';
import { HexView } from '#core/reading/console/hex-view';
import { describeLineSettings } from '#core/formats/line-settings';
import { isConsoleServer } from '#core/formats/target';
import { describeProblem, type ConsoleStatus } from '#core/reading/console/status';
import { OutputFormat } from '#core/reading/console/output-format';
import type { TimestampMode } from '#core/reading/console/timestamps';
import type { ConsoleSession } from '#electron/board/console/console-session';
import { ERASE_LINE } from '../progress';

/** Also leaves the line-drawing character set and the colours that noise may have switched on. */
const CLEAR_SCREEN = '\x1b[0m\x1b(B\x0f\x1b[H\x1b[2J';

/** The board's bytes go to standard output, and nothing else does: our own words go to the error stream. */
export class Screen {
  readonly layout: OutputFormat;
  hasLocalEcho: boolean;
  private isAtLineStart = true;
  private hasDraft = false;
  private isBehind = false;
  private shownStatus: ConsoleStatus | null = null;

  constructor(
    private readonly session: ConsoleSession,
    view: { timestamps: TimestampMode; hex?: boolean; localEcho?: boolean },
  ) {
    this.hasLocalEcho = view.localEcho ?? false;
    this.layout = new OutputFormat({ timestamps: view.timestamps, isHex: view.hex });
  }

  show(bytes: Uint8Array, hostTimeMs: number): void {
    this.print(this.layout.format([{ bytes, hostTimeMs }]));
  }

  echo(typed: Uint8Array): void {
    const shown = localEchoOf(typed);
    if (!this.hasLocalEcho || shown.length === 0) return;
    process.stderr.write(shown);
    this.isAtLineStart = shown.at(-1) === LINE_FEED;
  }

  /** Says what has changed since the last status. */
  showStatus(status: ConsoleStatus): void {
    const before = this.shownStatus;
    this.shownStatus = status;
    if (status.state === 'connected' && before?.state !== 'connected') {
      this.notice(`Connected to ${describeLink(status)}.`);
    }
    if (status.state === 'waiting' && status.problem && status.problem !== before?.problem) {
      this.notice(`${describeProblem(status.problem)} Waiting for it.`);
    }
    for (const warning of status.warnings) {
      if (!before?.warnings.includes(warning)) this.notice(describeProblem(warning));
    }
  }

  /** Returns whether it is now on. */
  toggleHex(): boolean {
    this.endHexRow();
    this.layout.hexView = this.layout.hexView ? null : new HexView();
    return this.layout.hexView !== null;
  }

  endHexRow(): void {
    const end = this.layout.hexView?.endRow();
    if (end) this.print(Buffer.from(end));
  }

  clear(): void {
    process.stderr.write(CLEAR_SCREEN);
    this.isAtLineStart = true;
  }

  notice(text: string): void {
    this.say(`${text}\n`);
    this.isAtLineStart = true;
    this.hasDraft = false;
  }

  /** A line that the next one replaces: progress, or an answer being typed. */
  draft(text: string): void {
    this.say(text);
    this.isAtLineStart = false;
    this.hasDraft = true;
  }

  private say(text: string): void {
    let start = this.isAtLineStart ? '' : '\n';
    if (this.hasDraft) start = ERASE_LINE;
    process.stderr.write(
      `${process.stderr.isTTY ? start : ''}[origen-bench] ${replaceControls(text)}`,
    );
  }

  private print(bytes: Uint8Array): void {
    if (this.hasDraft) process.stderr.write(ERASE_LINE);
    this.hasDraft = false;
    this.isAtLineStart = bytes.at(-1) === LINE_FEED;
    if (process.stdout.write(bytes) || this.isBehind) return;
    this.isBehind = true;
    const resume = this.session.pause();
    process.stdout.once('drain', () => {
      this.isBehind = false;
      resume();
    });
  }
}

/** A console server's line settings are its own affair until we set them, so they are not claimed. */
export function describeLink({ name, settings }: ConsoleStatus): string {
  return isConsoleServer(name) ? name : `${name} at ${describeLineSettings(settings)}`;
}
