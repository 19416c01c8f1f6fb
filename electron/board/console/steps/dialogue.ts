import { UserError } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import type { ConsoleHold, ConsoleSession } from '../console-session';
import { KEY, lastLine, STOCK_UBOOT_PROMPT, UBOOT_UNKNOWN_COMMAND } from '../console-text';
import type { Prompts } from '../console-text';
import { writePaced } from '../paced-write';
import { Transcript, type TextMatch } from '../transcript';
import { isEcho } from './echo';

export interface PromptCommand {
  op: 'uboot' | 'shell';
  command: string;
  timeoutMs: number;
  until?: string;
  failOn?: string[];
  mayFail?: boolean;
}

const USUAL_SHELL_PROMPTS = ['# ', '$ '];
const EXIT_STATUS = /^status=(\d+)$/m;
/** A shell's status for a program that is missing, or that cannot be executed. */
const NOT_RUN_STATUSES = ['126', '127'];
const UBOOT_HANDOVER = /^Starting kernel \.\.\./m;
/** A U-Boot without the hush parser has no `$?`. These are the forms in which it complains. */
const UBOOT_COMPLAINT =
  /^(?:\*\* |## Error|ERROR|Error: |Usage:|Wrong Image|Bad (?:Magic|Linux|Data|Header)|TFTP error|Retry count exceeded)/;

/** Types commands at U-Boot's prompt or a shell's, and finds out whether they worked. */
export class Dialogue {
  readonly transcript: Transcript;
  ubootPrompt: string;
  /** The kind of prompt at which the board is known to stand, if at any. */
  standing: PromptCommand['op'] | null = null;
  /** What `send` has sent, and the output since then that `expect` has passed. */
  private sent = '';
  private consumed = '';

  constructor(
    session: ConsoleSession,
    private readonly options: { prompts?: Prompts; signal?: AbortSignal },
  ) {
    this.transcript = new Transcript(session, options.signal);
    this.ubootPrompt = session.ubootPrompt ?? options.prompts?.ubootPrompt ?? STOCK_UBOOT_PROMPT;
  }

  /** Resolves with what the command printed. */
  async run(hold: ConsoleHold, command: PromptCommand): Promise<string> {
    await this.start(hold, command);
    if (command.until === undefined) return this.finish(hold, command);
    await this.waitForText(command, command.until);
    return '';
  }

  async start(hold: ConsoleHold, command: PromptCommand): Promise<void> {
    const isAtPrompt = this.standing === command.op;
    this.standing = null;
    if (!isAtPrompt) {
      // Enter alone would make U-Boot repeat its last command.
      await this.type(hold, command.op === 'uboot' ? KEY.interrupt : KEY.eraseLine + KEY.enter);
      await this.waitForPrompt(command, () => this.isAtPrompt(command));
    }
    await this.type(hold, command.command);
    // Once the echo has passed, nothing in the command can be taken for its output.
    await this.type(hold, KEY.enter);
    await this.expect('\n', command.timeoutMs, 'The command was not echoed');
  }

  /** @param hasProgressed Asked when the time is up. True gives the command as long again. */
  async finish(
    hold: ConsoleHold,
    command: PromptCommand,
    hasProgressed?: () => boolean,
  ): Promise<string> {
    const { transcript } = this;
    const hasBooted = () => command.op === 'uboot' && UBOOT_HANDOVER.test(transcript.text);
    await this.waitForPrompt(command, () => this.isAtPrompt(command) || hasBooted(), hasProgressed);
    const output = transcript.text;
    this.refuseFailure(command);
    if (hasBooted()) return output;
    if (!command.mayFail) {
      await this.checkExitStatus(hold, command, output);
      // An `expect` step may look for something in it.
      transcript.putBack(output);
    }
    this.standing = command.op;
    return output;
  }

  async waitForText(command: PromptCommand, text: string): Promise<void> {
    const { transcript } = this;
    const outcome = await transcript.untilSettled(() => {
      if (transcript.text.includes(text)) return 'seen';
      this.refuseFailure(command);
      return command.op === 'uboot' && this.isAtPrompt(command) && 'returned';
    }, command.timeoutMs);
    if (outcome === 'seen') return void transcript.consume(text);
    if (outcome === null) throw this.timedOut(`"${text}" did not appear`, command.timeoutMs);
    const lastOutput = linesBeforePrompt(transcript.text).at(-1) ?? '';
    throw stepFailed(`U-Boot came back without printing "${text}": ${lastOutput}`);
  }

  /** @param isContinued The text follows other text at once, whose echo may be yet to come. */
  send(hold: ConsoleHold, text: string, isContinued: boolean): Promise<void> {
    if (!isContinued) this.forgetOutput();
    this.sent += text;
    return writePaced(hold.write, text, { signal: this.options.signal });
  }

  /** Waits for the board to print the text. The echo of a `send` does not count. */
  async expect(text: string, timeoutMs: number, failure = `"${text}" did not appear`) {
    const { transcript } = this;
    const isAnswer = (match: TextMatch) =>
      !isEcho(this.sent, { ...match, before: this.consumed + match.before });
    const match = await transcript.until(() => transcript.consume(text, isAnswer), timeoutMs);
    if (!match) throw this.timedOut(failure, timeoutMs);
    this.consumed += match.before + text;
  }

  type(hold: ConsoleHold, text: string): Promise<void> {
    this.forgetOutput();
    return writePaced(hold.write, text, { signal: this.options.signal });
  }

  private forgetOutput(): void {
    this.transcript.clear();
    this.sent = this.consumed = '';
  }

  private async waitForPrompt(
    { op, timeoutMs }: PromptCommand,
    isDone: () => boolean,
    hasProgressed = () => false,
  ): Promise<void> {
    do {
      if (await this.transcript.untilSettled(isDone, timeoutMs)) return;
    } while (hasProgressed());
    const prompt = op === 'uboot' ? `U-Boot's prompt "${this.ubootPrompt}"` : 'A shell prompt';
    throw this.timedOut(`${prompt} did not appear`, timeoutMs);
  }

  private isAtPrompt({ op }: PromptCommand): boolean {
    const line = lastLine(this.transcript.textWithoutKernel);
    // While `crc32` computes, its line ends in "==> ".
    if (line.endsWith(this.ubootPrompt) && !line.endsWith(' ==> ')) return op === 'uboot';
    const prompts = [this.options.prompts?.shellPrompt, ...USUAL_SHELL_PROMPTS];
    return op === 'shell' && prompts.some((prompt) => prompt && line.endsWith(prompt));
  }

  private refuseFailure({ op, failOn = [], mayFail }: PromptCommand): void {
    const isFailure = (line: string) =>
      failOn.some((text) => line.includes(text)) ||
      (op === 'uboot' && !mayFail && UBOOT_UNKNOWN_COMMAND.test(line));
    const failure = this.transcript.text.split('\n').find(isFailure);
    if (failure) throw stepFailed(boardSaid(failure));
  }

  private async checkExitStatus(hold: ConsoleHold, command: PromptCommand, output: string) {
    const { transcript } = this;
    await this.type(hold, `echo status=$?${KEY.enter}`);
    const readStatus = () => EXIT_STATUS.exec(transcript.textWithoutKernel)?.[1];
    const isAnswered = () =>
      this.isAtPrompt(command) && (command.op === 'uboot' || readStatus() !== undefined);
    if (!(await transcript.until(isAnswered, command.timeoutMs))) {
      throw this.timedOut('No exit status was printed', command.timeoutMs);
    }

    const status = readStatus();
    const lines = linesBeforePrompt(output);
    const complaint = lines.find((line) => UBOOT_COMPLAINT.test(line));
    if (status === undefined && complaint) throw stepFailed(boardSaid(complaint));
    if (status === undefined || status === '0') return;
    const quoted = command.op === 'uboot' ? (complaint ?? lines.at(-1)) : lines.at(-1);
    const message = `It ended with exit status ${status}. ${quoted ? boardSaid(quoted) : ''}`;
    const code = NOT_RUN_STATUSES.includes(status) ? 'command-not-run' : 'step-failed';
    throw new UserError(message.trim(), code);
  }

  private timedOut(failure: string, timeoutMs: number): UserError {
    const limit = formatDuration(timeoutMs * US_PER_MS);
    const remedy = "Check the profile's prompts, or raise the step's timeoutMs.";
    return new UserError(
      `${failure} within ${limit}. ${this.transcript.lastLineSentence} ${remedy}`,
      'deadline',
    );
  }
}

function linesBeforePrompt(output: string): string[] {
  const lines = output.split('\n').slice(0, -1);
  return lines.map((line) => line.trim()).filter(Boolean);
}

function boardSaid(line: string): string {
  return `The board said ${JSON.stringify(line.trim())}.`;
}

export function stepFailed(message: string): UserError {
  return new UserError(message, 'step-failed');
}
