import type { Command } from 'commander';
import { Summary } from '#core/analysis/summary';
import { UserError } from '#core/base/errors';
import type { EventOf, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { formatDuration } from '#core/base/units';
import { describeScore } from '#core/analysis/what-if/twin-score';
import { reconciled } from '#core/reading/reconcile/reconciler';
import { recordBoard } from '#electron/board/run/record';
import { shellQuote } from '#electron/board/shell';
import { liveHeader, type Board } from '#electron/workbench/connection/open-board';
import { twinHeader } from '#electron/workbench/twin/twin-header';
import { Twin } from '#simulator/prediction/twin/twin';
import { isSameFile } from '../../files/files-in-use';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, EXIT_IMPOSSIBLE, print, printJson, printNote } from '../output';
import { saveCapture } from '../save-capture';
import { addTargetOptions, withBoard, type TargetOptions } from '../with-board';
import { printSummary } from './print-summary';

interface RecordOptions extends TargetOptions {
  out?: string;
  twin?: string;
  json?: boolean;
}

export function addRecordCommand(program: Command): void {
  addTargetOptions(program.command('record'))
    .description('watch a board until a command of yours ends on it, or until Ctrl-C')
    .argument('[command...]', 'after "--": a program and its arguments, or one quoted shell line')
    .option('--out <capture>', 'save the capture here')
    .option('--twin <capture>', 'run a simulated twin beside the board, and save its capture here')
    .addOption(jsonOption())
    .action(record);
}

async function record(words: string[], options: RecordOptions): Promise<void> {
  const { out, twin: twinPath } = options;
  if (out && twinPath && isSameFile(out, twinPath)) {
    throw new UserError('--out and --twin name the same file. Give each its own.');
  }
  const command = words.length > 1 ? words.map(shellQuote).join(' ') : words[0];
  const title = words.join(' ') || 'recording';
  const summary = new Summary();
  const summarise = reconciled((event) => summary.add(event));
  let commandExitCode: number | null = null;

  const watch = (board: Board, signal: AbortSignal, follower?: EventSink) => {
    if (!command) printNote('Recording. Press Ctrl-C to end.');
    return saveCapture(liveHeader(board, title), out, async (save) => {
      const { exitCode } = await recordBoard({
        ...board,
        command,
        signal,
        onOutput: options.json ? printNote : print,
        onEvent(event) {
          save(event);
          summarise(event);
          follower?.(event);
          if (event.type === 'source' && !event.present)
            printNote(`No ${event.source}: ${event.detail}`);
        },
      });
      commandExitCode = exitCode;
    });
  };
  const { result, twin } = await withBoard(options, async (board, signal) => {
    if (!twinPath) return { result: await watch(board, signal), twin: undefined };
    return besideTwin(title, board.profile, twinPath, (follower) => watch(board, signal, follower));
  });

  if (options.json) printJson({ ...result, commandExitCode, ...summary.result(), twin });
  else printSummary(summary.result());
  if (twin) printNote(`The twin: ${describeScore(twin.score)}`);
  if (result.outcome === 'failed' || result.outcome === 'panic') {
    printNote(`The recording ended early: ${result.message ?? result.outcome}`);
    process.exitCode = EXIT_IMPOSSIBLE;
  } else if (twin?.problem) {
    printNote(`The twin was not saved in full: ${twin.problem}`);
    process.exitCode = EXIT_IMPOSSIBLE;
  } else if (commandExitCode) {
    printNote(`The command ended with status ${String(commandExitCode)}.`);
    process.exitCode = EXIT_CHECK_FAILED;
  }
}

/** Feeds a recording to a twin, and tells of each divergence as it happens. */
async function besideTwin<Result>(
  title: string,
  profile: Profile,
  path: string,
  watch: (follower: EventSink) => Promise<Result>,
) {
  const divergences: Omit<EventOf<'divergence'>, 'type'>[] = [];
  let twin!: Twin;
  let result!: Result;
  const saved = await saveCapture(twinHeader(title, profile), path, async (save) => {
    twin = new Twin({
      profile,
      onEvent(event) {
        save(event);
        if (event.type !== 'divergence') return;
        const { timeUs, summary, cause } = event;
        divergences.push({ timeUs, summary, cause });
        printNote(`Divergence at ${formatDuration(timeUs)}: ${summary} ${cause}`);
      },
    });
    result = await watch((event) => twin.add(event));
    twin.finish();
  });
  const problem = saved.outcome === 'failed' ? saved.message : undefined;
  return { result, twin: { capture: path, score: twin.score, divergences, problem } };
}
