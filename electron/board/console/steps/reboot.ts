import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, UserError, type ErrorCode } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import { anySignal } from '../../../waiting';
import type { ConsoleHold, ConsoleSession } from '../console-session';
import { AUTOBOOT_COUNTDOWN, KERNEL_START, KEY, UBOOT_BANNER } from '../console-text';
import { logIn, type LoginOptions } from '../log-in';
import { writePaced } from '../paced-write';
import { Transcript } from '../transcript';

/** The reasons for which a board cannot be asked to restart, and is told to by SysRq. */
const UNRESPONSIVE: ErrorCode[] = ['kernel-panic', 'no-answer', 'no-prompt'];
/** With init=/bin/sh nobody hears a plain reboot. Any real init has ended the shell by then. */
const REBOOT_COMMAND = 'reboot; sleep 15; sync; reboot -f';
/** Sync, remount read-only, and boot. */
const SYSRQ_KEYS = ['s', 'u', 'b'];
const SYSRQ_PAUSE_MS = 500;

export interface RebootOptions extends LoginOptions {
  timeoutMs: number;
  /** Nothing that was tried has worked so far, so somebody may have to press the button. */
  onWaiting?: () => void;
}

/**
 * Restarts a board from wherever it stands: U-Boot, a login prompt, a shell or a dead kernel.
 * Resolves as it starts again, whatever made it do so.
 */
export async function reboot(session: ConsoleSession, options: RebootOptions): Promise<void> {
  const { timeoutMs, signal } = options;
  const transcript = new Transcript(session, signal);
  const isInLoader = () =>
    UBOOT_BANNER.test(transcript.text) || AUTOBOOT_COUNTDOWN.test(transcript.text);
  const restarted = new AbortController();
  const unsubscribe = session.onData(() => isInLoader() && restarted.abort());
  try {
    await transcript.until(() => session.status.state === 'connected', timeoutMs);
    const asking = { ...options, signal: anySignal(signal, restarted.signal) };
    const ask = (hold: ConsoleHold) => askToRestart(session, hold, asking);
    await session.typeForUser('restarting the board', ask).catch((error: unknown) => {
      if (!restarted.signal.aborted) throw error;
    });
    if (restarted.signal.aborted) return;

    transcript.clear();
    const hasStarted = () => isInLoader() || KERNEL_START.test(transcript.text);
    if (await transcript.until(hasStarted, timeoutMs)) return;
    const limit = formatDuration(timeoutMs * US_PER_MS);
    const remedy = 'Reset it by hand, or name a command that does.';
    const message = `The board did not restart within ${limit}. ${transcript.lastLineSentence} ${remedy}`;
    throw new UserError(message, 'deadline');
  } finally {
    unsubscribe();
    transcript.close();
  }
}

async function askToRestart(session: ConsoleSession, hold: ConsoleHold, options: RebootOptions) {
  const type = (text: string) => writePaced(hold.write, text, { signal: options.signal });
  try {
    await logIn(session, hold, options);
    await type(REBOOT_COMMAND + KEY.enter);
  } catch (error) {
    if (hasCode(error, 'at-uboot')) return await type(`${KEY.eraseLine}reset${KEY.enter}`);
    if (!hasCode(error, ...UNRESPONSIVE)) throw error;
    await sendSysRq(session, hold, options.signal);
    options.onWaiting?.();
  }
}

async function sendSysRq(session: ConsoleSession, hold: ConsoleHold, signal?: AbortSignal) {
  try {
    for (const key of SYSRQ_KEYS) {
      await session.sendBreak();
      // Some benches wire the break to reset, and there a key would stop the countdown.
      await sleep(SYSRQ_PAUSE_MS, undefined, { signal });
      await hold.write(key);
    }
  } catch (error) {
    if (!hasCode(error, 'not-supported')) throw error;
  }
}
