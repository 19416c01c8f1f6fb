import { UserError } from '#core/base/errors';
import { formatDuration, US_PER_MS } from '#core/base/units';
import type { CommandResult } from '#electron/board/shell';
import { restoreOutput } from './board-functions';
import { CHECKSUMS, type ChecksumTool } from './checksums';
import type { OutputLine } from './frame-reader';
import { ShellExchange, MAX_ATTEMPTS, unreliableLine } from './shell-channel';
import type { ShellChannel, Turn } from './shell-channel';

export interface CommandRequest {
  command: string;
  checksum: ChecksumTool;
  /** For the command itself. Its text and its output take as long as the line needs. */
  deadlineMs: number;
}

/** The board keeps the output, and prints it again until we have it with the right checksum. */
export async function runCommand(
  channel: ShellChannel,
  turn: Turn,
  { command, checksum, deadlineMs }: CommandRequest,
): Promise<CommandResult> {
  let printout = new Printout();
  await channel.launch(turn, printout.exchange, { runner: '_ob_run', command, checksum });
  if (!(await channel.changes.until(() => printout.hasBegun, deadlineMs, turn.signal))) {
    const limit = formatDuration(deadlineMs * US_PER_MS);
    throw new UserError(`A command on the board did not finish within ${limit}.`, 'deadline');
  }

  let best: OutputLine[] = [];
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const sum = await printout.waitForSum(channel, turn);
    best = keepSureLines(best, printout.lines);
    for (const lines of [printout.lines, best]) {
      const bytes = Buffer.from(lines.map(({ text }) => text).join('\n'), 'latin1');
      if (CHECKSUMS[checksum](bytes) === sum) return splitResult(bytes.toString());
    }
    if (sum === null) await channel.recoverFromLoss(turn);
    printout = new Printout();
    await channel.send(turn, printout.exchange, `_ob_show ${printout.exchange.id}`);
  }
  throw unreliableLine();
}

/** One attempt of the board to print a command's output. */
class Printout {
  readonly exchange = new ShellExchange();
  readonly lines: OutputLine[] = [];

  constructor() {
    this.exchange.onOutput = (line) => this.lines.push(line);
  }

  get hasBegun(): boolean {
    const { replies } = this.exchange;
    return replies.has('output') || replies.has('sum');
  }

  /** Waits for as long as frames keep coming. */
  async waitForSum(channel: ShellChannel, { signal }: Turn): Promise<string | null> {
    const sum = () => this.exchange.replies.get('sum')?.[0];
    for (let seenBytes = -1; !sum() && seenBytes !== channel.framedBytes;) {
      seenBytes = channel.framedBytes;
      await channel.changes.until(sum, channel.patienceMs, signal);
    }
    return sum() ?? null;
  }
}

/** Under a flood no printout of a long output is whole, but each is damaged in other lines. */
function keepSureLines(earlier: OutputLine[], later: OutputLine[]): OutputLine[] {
  if (earlier.length !== later.length) return earlier.length > later.length ? earlier : later;
  return later.map((line, index) =>
    line.isSure || !earlier[index]?.isSure ? line : earlier[index],
  );
}

/** "text=0" → the output and the exit code */
function splitResult(text: string): CommandResult {
  const separator = text.lastIndexOf('=');
  const output = restoreOutput(text.slice(0, separator));
  return { exitCode: Number(text.slice(separator + 1)), output };
}
