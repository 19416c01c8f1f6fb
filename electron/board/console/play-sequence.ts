import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeSequenceStep, hostCommandsOf } from '#core/formats/sequence';
import type { Sequence, SequenceStep, SequenceStepOf } from '#core/formats/sequence';
import { UserError } from '#core/base/errors';
import { expandHome } from '../../files/expand-home';
import type { ConsoleHold, ConsoleSession } from './console-session';
import type { Prompts } from './console-text';
import { logIn, type LoginOptions } from './log-in';
import { Dialogue } from './steps/dialogue';
import { runOnHost } from './steps/host-command';
import { reboot } from './steps/reboot';
import { loadImage } from './steps/uboot-load';
import { catchAutobootDuring, stopAutoboot } from './stop-autoboot';
import { readImage, type Image, type TransferOptions } from './transfer/image';

export interface PlayOptions {
  prompts?: Prompts;
  /** For a login step. A sequence file never holds one. */
  password?: string;
  onTraffic?: LoginOptions['onTraffic'];
  /** The user has seen these and agreed to them. A sequence with any other is not played at all. */
  allowedHostCommands?: string[];
  /** Where host commands run, and where files are looked for first. Without it, the current one. */
  workingFolder?: string;
  /** Where files are looked for next: beside the sequence's own file. */
  sequenceFolder?: string;
  signal?: AbortSignal;
  /** Called as each step begins, with "Step 1 of 3: stop autoboot" and its index from zero. */
  onStep?: (text: string, index: number) => void;
  onTransfer?: TransferOptions['onProgress'];
  /** A line of a host command's output, or a sentence about a step. */
  onNote?: (text: string) => void;
}

/** Steps that may restart a board, or that pass the time while something else does. */
const RESETTING_OPS: SequenceStep['op'][] = ['host', 'lines.set', 'break', 'reboot', 'wait'];
const UBOOT_OPS: SequenceStep['op'][] = ['autoboot.stop', 'uboot', 'uboot.load'];

/** Stops at the first step that fails, with a UserError that names it. */
export async function playSequence(
  session: ConsoleSession,
  sequence: Sequence,
  options: PlayOptions = {},
): Promise<void> {
  await checkSequence(sequence, options);
  const { steps } = sequence;
  if (steps.some(({ op }) => UBOOT_OPS.includes(op))) session.refuseIfNoUboot();
  const player = new Player(session, options);
  try {
    for (const [stepIndex, step] of steps.entries()) {
      options.signal?.throwIfAborted();
      const text = `Step ${stepIndex + 1} of ${steps.length}: ${describeSequenceStep(step)}`;
      options.onStep?.(text, stepIndex);
      await namingStep(step, stepIndex, player.play(step, steps.slice(stepIndex + 1)));
    }
  } finally {
    player.close();
  }
}

/** Refuses what can be refused before the board is touched. */
export async function checkSequence(sequence: Sequence, options: PlayOptions): Promise<void> {
  refuseUnallowedCommands(sequence, options.allowedHostCommands);
  const { workingFolder = '.' } = options;
  if (!existsSync(workingFolder)) throw new UserError(`There is no folder ${workingFolder}.`);
  for (const [stepIndex, step] of sequence.steps.entries()) {
    // A host command may build the files that are loaded after it.
    if (step.op === 'host') return;
    if (step.op === 'uboot.load') await namingStep(step, stepIndex, findImage(step, options));
  }
}

function refuseUnallowedCommands(sequence: Sequence, allowed: string[] = []): void {
  const command = hostCommandsOf(sequence).find((one) => !allowed.includes(one));
  if (command === undefined) return;
  const message = `The sequence would run ${JSON.stringify(command)} on this computer.`;
  throw new UserError(`${message} That has not been allowed.`, 'host-command-refused');
}

async function namingStep(step: SequenceStep, index: number, work: Promise<unknown>) {
  await work.catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    const message = `Step ${index + 1} (${describeSequenceStep(step)}): ${error.message}`;
    throw new UserError(message, error.code);
  });
}

function findImage({ file }: SequenceStepOf<'uboot.load'>, options: PlayOptions): Promise<Image> {
  const { workingFolder = '.', sequenceFolder = workingFolder } = options;
  const first = resolve(workingFolder, expandHome(file));
  const second = resolve(sequenceFolder, expandHome(file));
  return readImage(!existsSync(first) && existsSync(second) ? second : first);
}

/** Plays one step at a time. `Dialogue` types and waits, and the longer steps are in steps/. */
class Player {
  private readonly dialogue: Dialogue;
  /** The session's count of bytes when the latest run of RESETTING_OPS began. */
  private resetAtByte?: number;
  private lastOp?: SequenceStep['op'];

  constructor(
    private readonly session: ConsoleSession,
    private readonly options: PlayOptions,
  ) {
    this.dialogue = new Dialogue(session, options);
  }

  /** Steps that only wait leave the keyboard to the user, who may have to reset the board. */
  async play(step: SequenceStep, following: SequenceStep[]): Promise<void> {
    const { session, dialogue, options, resetAtByte } = this;
    const isAfterSend = this.lastOp === 'send';
    this.lastOp = step.op;
    const isResetting = RESETTING_OPS.includes(step.op);
    this.resetAtByte = isResetting ? (resetAtByte ?? session.receivedBytes) : undefined;
    if (!['uboot', 'uboot.load', 'shell'].includes(step.op)) dialogue.standing = null;
    switch (step.op) {
      case 'autoboot.stop':
        dialogue.ubootPrompt = await stopAutoboot(session, { ...options, ...step, resetAtByte });
        dialogue.standing = 'uboot';
        return;
      case 'uboot':
      case 'shell':
        return this.holding((hold) => dialogue.run(hold, step));
      case 'uboot.load':
        return this.load(step);
      case 'login':
        return this.holding((hold) => logIn(session, hold, { ...options, login: step.user }));
      case 'reboot':
        return this.reboot(step);
      case 'host':
        return this.mindingAutoboot(following, this.runOnHost(step));
      case 'send':
        return this.holding((hold) => dialogue.send(hold, step.text, isAfterSend));
      case 'expect':
        return dialogue.expect(step.text, step.timeoutMs);
      case 'wait':
        return this.mindingAutoboot(following, dialogue.transcript.wait(step.ms));
      case 'break':
        return session.sendBreak();
      case 'lines.set':
        return session.setModemLines(step);
    }
  }

  close(): void {
    this.dialogue.transcript.close();
  }

  private async load(step: SequenceStepOf<'uboot.load'>): Promise<void> {
    const { session, dialogue, options } = this;
    const image = await findImage(step, options);
    await this.holding(async (hold) => {
      const transfer = { signal: options.signal, onProgress: options.onTransfer };
      const outcome = await loadImage(step, image, { session, hold, dialogue, ...transfer });
      options.onNote?.(outcome);
    });
  }

  private reboot({ user, timeoutMs }: SequenceStepOf<'reboot'>): Promise<void> {
    const onWaiting = () => this.options.onNote?.('The board does not answer. Reset it.');
    return reboot(this.session, { ...this.options, login: user, timeoutMs, onWaiting });
  }

  private runOnHost({ command, timeoutMs }: SequenceStepOf<'host'>): Promise<void> {
    const { workingFolder: folder, onNote: onLine, signal } = this.options;
    return runOnHost(command, { timeoutMs, folder, signal, onLine });
  }

  /** A power switch's command may return only after U-Boot's countdown has run out. */
  private mindingAutoboot(following: SequenceStep[], working: Promise<void>): Promise<void> {
    const { session, options, resetAtByte } = this;
    const next = following.find(({ op }) => !RESETTING_OPS.includes(op));
    if (next?.op !== 'autoboot.stop') return working;
    return catchAutobootDuring(working, session, { ...options, key: next.key, resetAtByte });
  }

  private holding(action: (hold: ConsoleHold) => Promise<unknown>): Promise<void> {
    return this.session.typeForUser('playing a sequence', action);
  }
}
