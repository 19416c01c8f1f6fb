import { describeSequenceStep, type Sequence, type SequenceStep } from '#core/formats/sequence';
import { UserError } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import type { ConsoleHold, ConsoleSession } from './console-session';
import { KEY, lastLine, UBOOT_UNKNOWN_COMMAND, type Prompts } from './console-text';
import { logIn } from './log-in';
import { writePaced } from './paced-write';
import { stopAutoboot } from './stop-autoboot';
import { Transcript } from './transcript';

export { stopAutoboot };

export interface SequenceProgress {
  /** From zero. */
  stepIndex: number;
  stepCount: number;
  description: string;
}

export interface PlayOptions {
  prompts?: Prompts;
  /** For a login step. A sequence file never holds one. */
  password?: string;
  signal?: AbortSignal;
  /** Called as each step begins. */
  onProgress?: (progress: SequenceProgress) => void;
}

type CommandStep = Extract<SequenceStep, { op: 'uboot' | 'shell' }>;

const STOCK_UBOOT_PROMPT = '=> ';
const USUAL_SHELL_PROMPTS = ['# ', '$ '];
const EXIT_STATUS = /^status=(\d+)$/m;

/** Stops at the first step that fails, with a UserError that names it. */
export async function playSequence(
  session: ConsoleSession,
  sequence: Sequence,
  options: PlayOptions = {},
): Promise<void> {
  const player = new Player(session, options);
  try {
    for (const [stepIndex, step] of sequence.steps.entries()) {
      options.signal?.throwIfAborted();
      const description = describeSequenceStep(step);
      options.onProgress?.({ stepIndex, stepCount: sequence.steps.length, description });
      await player.play(step).catch((error: unknown) => {
        if (!(error instanceof UserError)) throw error;
        throw new UserError(`Step ${stepIndex + 1} (${description}): ${error.message}`, error.code);
      });
    }
  } finally {
    player.close();
  }
}

class Player {
  private readonly transcript: Transcript;
  private ubootPrompt: string;
  /** The kind of prompt at which the last step left the board, if at any. */
  private standing: CommandStep['op'] | null = null;

  constructor(
    private readonly session: ConsoleSession,
    private readonly options: PlayOptions,
  ) {
    this.transcript = new Transcript(session, options.signal);
    this.ubootPrompt = options.prompts?.ubootPrompt ?? STOCK_UBOOT_PROMPT;
  }

  /** Steps that only wait leave the keyboard to the user, who may have to reset the board. */
  async play(step: SequenceStep): Promise<void> {
    const { session, transcript, options } = this;
    const { standing } = this;
    this.standing = null;
    switch (step.op) {
      case 'autoboot.stop':
        this.ubootPrompt = await stopAutoboot(session, { ...options, ...step });
        this.standing = 'uboot';
        return;
      case 'uboot':
      case 'shell':
        return this.holding((hold) => this.playCommand(hold, step, standing === step.op));
      case 'login':
        return this.holding((hold) => logIn(session, hold, { ...options, login: step.user }));
      case 'send':
        return this.holding((hold) => this.type(hold, step.text));
      case 'expect':
        return this.expect(step.text, step.timeoutMs);
      case 'wait':
        return transcript.wait(step.ms);
      case 'break':
        return session.sendBreak();
      case 'lines.set':
        return session.setModemLines(step);
    }
  }

  close(): void {
    this.transcript.close();
  }

  private async playCommand(hold: ConsoleHold, step: CommandStep, isAtPrompt: boolean) {
    if (!isAtPrompt) {
      // Enter alone would make U-Boot repeat its last command.
      await this.type(hold, step.op === 'uboot' ? KEY.interrupt : KEY.eraseLine + KEY.enter);
      await this.waitForPrompt(step);
    }
    await this.type(hold, step.command);
    // Once the echo has passed, nothing in the command can be taken for its output.
    await this.type(hold, KEY.enter);
    await this.expect('\n', step.timeoutMs, 'The command was not echoed');
    if (step.until !== undefined) return this.waitForText(step, step.until);
    await this.waitForPrompt(step);
    this.refuseFailure(step);
    if (step.op === 'shell') await this.checkExitStatus(hold, step);
    this.standing = step.op;
  }

  private async waitForText(step: CommandStep, text: string): Promise<void> {
    const { transcript } = this;
    const outcome = await transcript.untilSettled(() => {
      if (transcript.text.includes(text)) return 'seen';
      this.refuseFailure(step);
      return step.op === 'uboot' && this.isAtPrompt(step) && 'returned';
    }, step.timeoutMs);
    if (outcome === 'seen') return void transcript.consume(text);
    if (outcome === null) throw this.timedOut(`"${text}" did not appear`, step.timeoutMs);
    const output = transcript.text.slice(0, -this.ubootPrompt.length).trim();
    throw stepFailed(`U-Boot came back without printing "${text}": ${lastLine(output)}`);
  }

  private async waitForPrompt(step: CommandStep): Promise<void> {
    if (await this.transcript.untilSettled(() => this.isAtPrompt(step), step.timeoutMs)) return;
    const prompt = step.op === 'uboot' ? `U-Boot's prompt "${this.ubootPrompt}"` : 'A shell prompt';
    throw this.timedOut(`${prompt} did not appear`, step.timeoutMs);
  }

  private isAtPrompt({ op }: CommandStep): boolean {
    const line = lastLine(this.transcript.textWithoutKernel);
    if (line.endsWith(this.ubootPrompt)) return op === 'uboot';
    const prompts = [this.options.prompts?.shellPrompt, ...USUAL_SHELL_PROMPTS];
    return op === 'shell' && prompts.some((prompt) => prompt && line.endsWith(prompt));
  }

  private refuseFailure({ op, failOn }: CommandStep): void {
    const isFailure = (line: string) =>
      failOn.some((text) => line.includes(text)) ||
      (op === 'uboot' && UBOOT_UNKNOWN_COMMAND.test(line));
    const failure = this.transcript.text.split('\n').find(isFailure);
    if (failure) throw stepFailed(`The board said ${JSON.stringify(failure.trim())}.`);
  }

  private async checkExitStatus(hold: ConsoleHold, step: CommandStep): Promise<void> {
    const { transcript } = this;
    await this.type(hold, `echo status=$?${KEY.enter}`);
    const readStatus = () =>
      this.isAtPrompt(step) && EXIT_STATUS.exec(transcript.textWithoutKernel)?.[1];
    const status = await transcript.until(readStatus, step.timeoutMs);
    if (status === null) throw this.timedOut('No exit status was printed', step.timeoutMs);
    if (status !== '0') throw stepFailed(`It ended with exit status ${status}.`);
  }

  private async expect(text: string, timeoutMs: number, failure = `"${text}" did not appear`) {
    if (await this.transcript.until(() => this.transcript.consume(text), timeoutMs)) return;
    throw this.timedOut(failure, timeoutMs);
  }

  private async holding(action: (hold: ConsoleHold) => Promise<unknown>): Promise<void> {
    const hold = this.session.hold('playing a sequence');
    // A serial shell on this console can no more count on its state than after the user's typing.
    this.session.typedCount++;
    await action(hold).finally(hold.release);
  }

  private type(hold: ConsoleHold, text: string): Promise<void> {
    this.transcript.clear();
    return writePaced(hold.write, text, { signal: this.options.signal });
  }

  private timedOut(failure: string, timeoutMs: number): UserError {
    const limit = formatDuration(timeoutMs * US_PER_MS);
    const remedy = "Check the profile's prompts, or raise the step's timeoutMs.";
    return new UserError(
      `${failure} within ${limit}. ${this.transcript.lastWords} ${remedy}`,
      'deadline',
    );
  }
}

function stepFailed(message: string): UserError {
  return new UserError(message, 'step-failed');
}
