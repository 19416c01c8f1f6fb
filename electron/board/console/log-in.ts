import { randomBytes } from 'node:crypto';
import { ConsoleError } from '#core/reading/console/status';
import { UserError } from '#core/base/errors';
import type { ConsoleHold, ConsoleSession } from './console-session';
import {
  AUTOBOOT_COUNTDOWN,
  KERNEL_PANIC,
  KERNEL_START,
  KEY,
  lastLine,
  lastMatchEnd,
  UBOOT_BANNER,
  UBOOT_UNKNOWN_COMMAND,
  withoutKernelMessages,
  type Prompts,
} from './console-text';
import { writePaced } from './paced-write';
import { Transcript } from './transcript';

export interface LoginOptions {
  login: string;
  password?: string;
  prompts?: Prompts;
  signal?: AbortSignal;
  /** How long the board gets to answer a line before it is asked again. */
  patienceMs?: number;
  /** Is told of text that is ours alone, for a terminal to hide. It never gets the password. */
  onTraffic?: (text: string) => void;
}

export const DEFAULT_PATIENCE_MS = 2000;
/** A little more than one tick of U-Boot's countdown, which a key of ours would stop. */
const FIRST_LISTEN_MS = 1200;
/** Checking a password, and the delay after a wrong one, take seconds. */
const LOGIN_PATIENCE_FACTOR = 5;
const BOOT_LOADER_PATIENCE_FACTOR = 3;
const ECHO_WAIT_MS = 300;
/** Of a space, Ctrl-A, Ctrl-E and Ctrl-U: with U-Boot's line editor, and in a build without it. */
// eslint-disable-next-line no-control-regex
const UBOOT_EDITING_ECHO = / \x08 \x08 \x08| \x01\x05/;
const MUTE_ROUNDS = 2;
const ROUNDS_IF_NEVER_HEARD = 4;
const ROUNDS_WITHOUT_NEWS = 12;
const MAX_ROUNDS = 90;
/** A frame of output: a program of ours is still running. */
// eslint-disable-next-line no-control-regex
const LEFTOVER_OUTPUT = /\x1e\d+:.*\x1f/;

type Standing =
  'uboot' | 'login' | 'password' | 'press-enter' | 'open-quote' | 'leftover' | 'shell';

/**
 * Brings the console to a shell that has answered. A program that the user left running is not
 * interrupted, unless the console gives no sign of life at all. Resolves with whether a login was needed.
 */
export async function logIn(
  session: ConsoleSession,
  hold: ConsoleHold,
  options: LoginOptions,
): Promise<boolean> {
  const transcript = new Transcript(session, options.signal);
  try {
    return await new ConsoleLogin(session, hold, transcript, options).run();
  } finally {
    transcript.close();
  }
}

/**
 * Works in rounds: tell from the latest prompt where the console stands, answer that, and look
 * again. It ends when a shell has answered a test command, or when the rounds bring nothing new.
 */
class ConsoleLogin {
  private justSent: 'name' | 'password' | null = null;
  private hasLoggedIn = false;
  private roundsWithoutNews = 0;
  private unknownPrompt = '';
  private readonly patienceMs: number;
  /** Where two end at the same place, the earlier one counts. */
  private readonly signs: [Standing, RegExp | string][];

  constructor(
    private readonly session: ConsoleSession,
    private readonly hold: ConsoleHold,
    private readonly transcript: Transcript,
    private readonly options: LoginOptions,
  ) {
    this.patienceMs = options.patienceMs ?? DEFAULT_PATIENCE_MS;
    const { ubootPrompt, loginPrompt, shellPrompt } = options.prompts ?? {};
    const ownLoginPrompt = loginPrompt === 'login: ' ? undefined : loginPrompt;
    const signs: [Standing, RegExp | string | null | undefined][] = [
      ['uboot', ubootPrompt && `\n${ubootPrompt}`],
      ['uboot', /^=> /m],
      ['login', /(?<!last )login: /i],
      ['login', ownLoginPrompt],
      ['password', /^password( for \S+)?:(?! ?\n)/im],
      ['press-enter', /press enter/i],
      ['open-quote', /\n> $/],
      ['leftover', LEFTOVER_OUTPUT],
      ['shell', /[#$] /],
      ['shell', shellPrompt],
    ];
    this.signs = signs.filter((sign): sign is [Standing, RegExp | string] => Boolean(sign[1]));
  }

  async run(): Promise<boolean> {
    const { transcript } = this;
    const listenMs = Math.min(FIRST_LISTEN_MS, this.patienceMs);
    await transcript.until(() => this.standingIn(transcript.recentText), listenMs);
    await this.sitOutAutoboot();
    if (await this.isAtUboot()) throw atUboot();
    await this.askForPrompt();
    for (let round = 1; round <= MAX_ROUNDS; round++) {
      const waitMs = this.patienceMs * (this.justSent ? LOGIN_PATIENCE_FACTOR : 1);
      const seen = await transcript.untilSettled(() => this.standingIn(transcript.text), waitMs);
      const standing = seen ?? this.guessUnknownPrompt();
      if (standing === 'shell' && (await this.shellAnswers())) return this.hasLoggedIn;
      this.giveUpIfHopeless(round, standing);
      await this.respond(standing);
    }
    const message = `No login prompt or shell has appeared. ${transcript.lastLineSentence}`;
    throw new UserError(`${message} Check the prompts in the board's profile.`, 'no-prompt');
  }

  private standingIn(text: string): Standing | null {
    const dialogue = withoutKernelMessages(text);
    let latest: { standing: Standing | null; end: number } = { standing: null, end: -1 };
    for (const [standing, sign] of this.signs) {
      const end = lastMatchEnd(dialogue, sign);
      if (end > latest.end) latest = { standing, end };
    }
    // What came before a start-up, such as U-Boot's "## Booting", is no prompt.
    const restarts = [KERNEL_START, UBOOT_BANNER, /^##.*/m];
    const isStale = restarts.some((sign) => lastMatchEnd(dialogue, sign) >= latest.end);
    return isStale ? null : latest.standing;
  }

  /** The same unfinished line in answer to two presses of Enter is a prompt, whatever it says. */
  private guessUnknownPrompt(): Standing | null {
    const previous = this.unknownPrompt;
    this.unknownPrompt = lastLine(this.transcript.textWithoutKernel).trim();
    return previous && previous === this.unknownPrompt ? 'shell' : null;
  }

  private async respond(standing: Standing | null): Promise<void> {
    const { justSent } = this;
    this.justSent = null;
    if (standing === 'uboot') throw atUboot();
    if (standing === 'login') return this.answerLogin(justSent);
    if (standing === 'password' && justSent === 'name') return this.answerPassword();
    // A program of ours that outlived its workbench has the echo off, and may print nothing.
    const isMute = this.roundsWithoutNews === MUTE_ROUNDS && this.transcript.text === '';
    const needsInterrupt = standing === 'open-quote' || standing === 'leftover' || isMute;
    if (needsInterrupt) return this.type(KEY.interrupt + KEY.enter + KEY.enter);
    return this.askForPrompt();
  }

  private async answerLogin(justSent: ConsoleLogin['justSent']): Promise<void> {
    const { login } = this.options;
    if (justSent && /login incorrect/i.test(this.transcript.textWithoutKernel)) {
      throw justSent === 'password'
        ? new UserError(`The board refused the password for ${login}.`, 'password-needed')
        : new UserError(`The board refuses ${login} here. Try another login.`, 'login-refused');
    }
    await this.type(login + KEY.enter);
    this.justSent = 'name';
    this.hasLoggedIn = true;
  }

  private async answerPassword(): Promise<void> {
    const { login, password } = this.options;
    // With no password, Enter alone sends the board back to its login prompt.
    await this.type((password ?? '') + KEY.enter);
    this.justSent = 'password';
    if (password !== undefined) return;
    throw new UserError(`The board asks for the password of ${login}.`, 'password-needed');
  }

  private async shellAnswers(): Promise<boolean> {
    const { transcript } = this;
    const word = randomBytes(3).toString('hex');
    // Every shell has eval, and U-Boot has not. Android has no printf.
    const question = ` eval echo ${word}-"ok"${KEY.enter}`;
    const answer = `${word}-ok`;
    this.options.onTraffic?.(question + answer);
    await this.type(question);
    const answered = await transcript.until(() => {
      const text = transcript.textWithoutKernel;
      if (UBOOT_UNKNOWN_COMMAND.test(text)) throw atUboot();
      return text.includes(answer);
    }, this.patienceMs);
    return answered === true;
  }

  /**
   * Enter would make U-Boot repeat its last command, and Ctrl-C would end a program in Linux. So
   * Ctrl-C is sent only where keys that do nothing are echoed as U-Boot echoes them.
   */
  private async isAtUboot(): Promise<boolean> {
    const { transcript } = this;
    const standing = this.standingIn(transcript.recentText);
    if (standing !== null && standing !== 'uboot' && standing !== 'shell') return false;
    const waitMs = Math.min(ECHO_WAIT_MS, this.patienceMs);
    await this.type(`${KEY.eraseLine} ${KEY.lineStart}${KEY.eraseLine}`);
    const isEchoed = () => UBOOT_EDITING_ECHO.test(transcript.text);
    if (!(await transcript.until(isEchoed, waitMs))) return false;
    await this.type(KEY.interrupt);
    const isAnswered = () => /\n.+ $/.test(transcript.text);
    await transcript.until(isAnswered, this.patienceMs);
    return transcript.text.includes('<INTERRUPT>');
  }

  private async askForPrompt(): Promise<void> {
    await this.sitOutAutoboot();
    await this.type(KEY.eraseLine + KEY.enter);
  }

  private async sitOutAutoboot(): Promise<void> {
    const { transcript } = this;
    const quietMs = this.patienceMs * BOOT_LOADER_PATIENCE_FACTOR;
    for (let round = 0; round < MAX_ROUNDS && this.isAboutToAutoboot(); round++) {
      transcript.clear();
      if (!(await transcript.until(() => transcript.text, quietMs))) break;
    }
  }

  private isAboutToAutoboot(): boolean {
    const text = this.transcript.recentText;
    const start = Math.max(
      lastMatchEnd(text, UBOOT_BANNER),
      lastMatchEnd(text, AUTOBOOT_COUNTDOWN),
    );
    if (start < 0) return false;
    const since = text.slice(start);
    return !KERNEL_START.test(since) && !this.standingIn(since);
  }

  private giveUpIfHopeless(round: number, standing: Standing | null): void {
    const { transcript } = this;
    const wrongBaud = this.session.status.warnings.find(({ code }) => code === 'wrong-baud');
    if (wrongBaud && round > 1) throw new ConsoleError(wrongBaud);

    const { text, recentText } = transcript;
    const isNews = standing === null ? /\w\w/.test(text) : standing !== 'shell';
    this.roundsWithoutNews = isNews ? 0 : this.roundsWithoutNews + 1;
    const panic = KERNEL_PANIC.exec(recentText) ?? KERNEL_PANIC.exec(text);
    if (panic && text === '') throw boardIsDown(panic[0]);
    const limit = this.session.recentBytes.length ? ROUNDS_WITHOUT_NEWS : ROUNDS_IF_NEVER_HEARD;
    if (this.roundsWithoutNews < limit) return;
    if (text) {
      const cause = 'The board echoes what is typed, but no shell answers.';
      const remedy = 'End the program that is running on its console, or start a getty there.';
      throw new UserError(`${cause} ${remedy}`, 'no-prompt');
    }
    const cause = `The board does not answer on ${this.session.status.name}.`;
    const remedy = 'Check its power, the cable and the baud rate, or reset it.';
    throw new UserError(`${cause} ${transcript.lastLineSentence} ${remedy}`, 'no-answer');
  }

  private type(text: string): Promise<void> {
    this.transcript.clear();
    return writePaced(this.hold.write, text, { signal: this.options.signal });
  }
}

function atUboot(): UserError {
  const message = 'The board is at U-Boot\'s prompt, not in Linux. Type "boot" in its console.';
  return new UserError(message, 'at-uboot');
}

export function boardIsDown(panicLine: string): UserError {
  return new UserError(`The board is down: "${panicLine}". Reset it.`, 'kernel-panic');
}
