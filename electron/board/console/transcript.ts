import { linkLost } from '#core/reading/console/status';
import { KIB } from '#core/base/units';
import { Changes } from './changes';
import type { ConsoleSession } from './console-session';
import { plainText, withoutKernelMessages } from './console-text';

const KEPT_CHARACTERS = 64 * KIB;
/** Output that only looks like a prompt is followed by more within this time. */
const SETTLE_MS = 100;
const QUOTED_CHARACTERS = 120;

export interface TextMatch {
  before: string;
  found: string;
  after: string;
}

export function* positionsOf(part: string, text: string): Generator<number> {
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) yield at;
}

/** What a console has printed since it was last cleared, for automation to wait on. */
export class Transcript {
  private raw = '';
  private readonly changes = new Changes();
  private readonly unsubscribes: (() => void)[];

  constructor(
    private readonly session: ConsoleSession,
    private readonly signal?: AbortSignal,
  ) {
    const decoder = new TextDecoder();
    this.unsubscribes = [
      session.onData((bytes) => {
        this.raw = this.raw.slice(-KEPT_CHARACTERS) + decoder.decode(bytes, { stream: true });
        this.changes.send();
      }),
      session.onStatus(() => this.changes.send()),
    ];
  }

  get text(): string {
    return plainText(this.raw);
  }

  get textWithoutKernel(): string {
    return withoutKernelMessages(this.text);
  }

  /** The session's last few kilobytes, whether or not they have been cleared here. */
  get recentText(): string {
    return this.textSince(0);
  }

  /** A sentence for an error message. */
  get lastLineSentence(): string {
    const lines = this.recentText.split('\n');
    const line = lines
      .findLast((text) => /\w\w/.test(text))
      ?.trim()
      .slice(-QUOTED_CHARACTERS);
    return line ? `Its last line was ${JSON.stringify(line)}.` : 'It printed nothing.';
  }

  /** As much of `recentText` as arrived after the session had received this many bytes. */
  textSince(byteCount: number): string {
    const { recentBytes, receivedBytes } = this.session;
    const start = Math.max(0, recentBytes.length - (receivedBytes - byteCount));
    return plainText(new TextDecoder().decode(recentBytes.subarray(start)));
  }

  /** Undoes the clearing of this text. */
  putBack(text: string): void {
    this.raw = text + this.raw;
  }

  clear(): void {
    this.raw = '';
  }

  /** Finds the first match that counts, and forgets all up to its end. */
  consume(found: string, counts: (match: TextMatch) => boolean = () => true): TextMatch | null {
    for (const text of [this.text, this.textWithoutKernel]) {
      for (const at of positionsOf(found, text)) {
        const match = { before: text.slice(0, at), found, after: text.slice(at + found.length) };
        if (!counts(match)) continue;
        this.raw = match.after;
        return match;
      }
    }
    return null;
  }

  /** Null when the time is up. It goes on waiting while the adapter is away. */
  until<Result>(
    check: () => Result | false | null | undefined,
    timeoutMs: number,
  ): Promise<Result | null> {
    return this.changes.until(() => check() || this.refuseIfClosed(), timeoutMs, this.signal);
  }

  /** As `until`, but the result must still hold a moment later. */
  async untilSettled<Result>(
    check: () => Result | false | null | undefined,
    timeoutMs: number,
  ): Promise<Result | null> {
    const endMs = performance.now() + timeoutMs;
    do {
      const first = await this.until(check, Math.max(0, endMs - performance.now()));
      if (!first) return null;
      await this.wait(SETTLE_MS);
      if (check() === first) return first;
    } while (performance.now() < endMs);
    return null;
  }

  async wait(durationMs: number): Promise<void> {
    await this.until(() => false, durationMs);
  }

  close(): void {
    for (const unsubscribe of this.unsubscribes) unsubscribe();
  }

  private refuseIfClosed(): null {
    if (this.session.status.state === 'closed') throw linkLost(this.session.status);
    return null;
  }
}
