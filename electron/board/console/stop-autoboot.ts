import { UserError } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import type { ConsoleHold, ConsoleSession } from './console-session';
import { AUTOBOOT_COUNTDOWN, KERNEL_START, KEY, UBOOT_BANNER } from './console-text';
import { lastLine, lastMatchEnd, STOCK_UBOOT_PROMPT, type Prompts } from './console-text';
import { Transcript } from './transcript';

export interface StopAutobootOptions {
  prompts?: Prompts;
  /** What U-Boot was built to stop for, if not for any key. */
  key?: string;
  /** How long to wait for the board to be reset. Without it, until cancelled. */
  timeoutMs?: number;
  /** The session's count of bytes before a step that may reset the board. Older output is stale. */
  resetAtByte?: number;
  signal?: AbortSignal;
}

/** Not Ctrl-C, which would also break off whatever U-Boot does before it counts down. */
const DEFAULT_KEY = ' ';
const KEY_INTERVAL_MS = 100;
const BANNER_TO_PROMPT_MS = 60_000;
/** A board that has not begun to restart this long after its reset may not have been reset. */
const RESET_DELAY_MS = 3000;
const ANY_PROMPT = /^[^#].*[#>] $/;
const PROMPT_WITH_ECHO = /^[^#].*[#>] /;
const QUIET_MS = 200;

/**
 * Waits for U-Boot to start, stops its countdown, and resolves with its prompt. The user may type,
 * to reboot the board, until U-Boot is seen.
 */
export async function stopAutoboot(
  session: ConsoleSession,
  options: StopAutobootOptions = {},
): Promise<string> {
  session.refuseIfNoUboot();
  const { timeoutMs = Infinity, resetAtByte = 0 } = options;
  const transcript = new Transcript(session, options.signal);
  const knownPrompts = [session.ubootPrompt, options.prompts?.ubootPrompt, STOCK_UBOOT_PROMPT];
  const promptIn = (text: string) => {
    const line = lastLine(text);
    const isPrompt = knownPrompts.includes(line) || (isStarting(text) && ANY_PROMPT.test(line));
    return isPrompt && line;
  };
  const freshText = () => transcript.textSince(resetAtByte);
  const isInUboot = () => isStarting(freshText()) || promptIn(freshText());

  try {
    const hasOldPrompt = promptIn(transcript.recentText) && !isInUboot();
    if (hasOldPrompt && !(await transcript.until(isInUboot, Math.min(RESET_DELAY_MS, timeoutMs)))) {
      // If U-Boot is still there, this makes it print a new prompt.
      if (session.status.state === 'connected') await session.write(KEY.interrupt);
    }
    if (!(await transcript.until(isInUboot, timeoutMs))) {
      const limit = formatDuration(timeoutMs * US_PER_MS);
      throw new UserError(`U-Boot did not start within ${limit}. Reset the board.`, 'deadline');
    }
    const findPrompt = () => promptIn(freshText());
    const present = findPrompt() && (await transcript.untilSettled(findPrompt, 0));
    session.ubootPrompt = present || (await pressKeys(session, transcript, options));
    return session.ubootPrompt;
  } finally {
    transcript.close();
  }
}

/** Stops a countdown that begins before `work` ends. `stopAutoboot` then finds the prompt. */
export async function catchAutobootDuring(
  work: Promise<void>,
  session: ConsoleSession,
  options: StopAutobootOptions,
): Promise<void> {
  const ended = new AbortController();
  const transcript = new Transcript(session, ended.signal);
  const catching = transcript
    .until(() => isStarting(transcript.textSince(options.resetAtByte ?? 0)), Infinity)
    .then(() => pressKeys(session, transcript, options))
    // A miss is left for `stopAutoboot` to report, as the work may yet reset the board again.
    .catch(() => undefined);
  try {
    await work;
  } finally {
    ended.abort();
    await catching;
    transcript.close();
  }
}

function pressKeys(session: ConsoleSession, transcript: Transcript, options: StopAutobootOptions) {
  const hold = session.hold('stopping autoboot');
  return pressUntilPrompt(transcript, hold, options).finally(hold.release);
}

function isStarting(text: string): boolean {
  const start = Math.max(lastMatchEnd(text, UBOOT_BANNER), lastMatchEnd(text, AUTOBOOT_COUNTDOWN));
  return start > lastMatchEnd(text, KERNEL_START);
}

/** The keys start at U-Boot's banner: with bootdelay=0, only a key that is already waiting stops the boot. */
async function pressUntilPrompt(
  transcript: Transcript,
  hold: ConsoleHold,
  { key = DEFAULT_KEY, prompts }: StopAutobootOptions,
): Promise<string> {
  const ownPrompt = prompts?.ubootPrompt;
  const findPrompt = () => {
    if (KERNEL_START.test(transcript.text)) {
      const remedy = 'Set bootdelay to 1 or more, or name the key that this U-Boot waits for.';
      throw new UserError(`U-Boot went on to start the kernel. ${remedy}`, 'autoboot-missed');
    }
    const line = lastLine(transcript.text);
    return (line === ownPrompt || ANY_PROMPT.test(line)) && line;
  };
  transcript.clear();
  for (let waitedMs = 0; waitedMs < BANNER_TO_PROMPT_MS; waitedMs += KEY_INTERVAL_MS) {
    // Keys beyond the first are echoed at the prompt. Ctrl-C takes them back and runs nothing.
    const line = lastLine(transcript.recentText);
    const hasEcho = PROMPT_WITH_ECHO.test(line) || (ownPrompt && line.startsWith(ownPrompt));
    await hold.write(hasEcho ? KEY.interrupt : key);
    await transcript.wait(KEY_INTERVAL_MS);
    if (!findPrompt()) continue;
    const prompt = await transcript.untilSettled(findPrompt, QUIET_MS);
    if (prompt) return prompt;
  }
  const remedy = "Check ubootPrompt in the board's profile.";
  throw new UserError(
    `U-Boot's prompt did not appear. ${transcript.lastLineSentence} ${remedy}`,
    'no-prompt',
  );
}
