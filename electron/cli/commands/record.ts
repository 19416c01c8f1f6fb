import type { Command } from 'commander';
import { Summary } from '#core/analysis/summary';
import { recordBoard } from '#electron/board/run/record';
import { shellQuote } from '#electron/board/shell';
import { liveHeader } from '#electron/workbench/connection/open-board';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, EXIT_IMPOSSIBLE, print, printJson, printNote } from '../output';
import { saveCapture } from '../save-capture';
import { addTargetOptions, withBoard, type TargetOptions } from '../with-board';
import { printSummary } from './print-summary';

interface RecordOptions extends TargetOptions {
  out?: string;
  json?: boolean;
}

export function addRecordCommand(program: Command): void {
  addTargetOptions(program.command('record'))
    .description('watch a board until a command of yours ends on it, or until Ctrl-C')
    .argument('[command...]', 'after "--": a program and its arguments, or one quoted shell line')
    .option('--out <capture>', 'save the capture here')
    .addOption(jsonOption())
    .action(record);
}

async function record(words: string[], options: RecordOptions): Promise<void> {
  const command = words.length > 1 ? words.map(shellQuote).join(' ') : words[0];
  const summary = new Summary();
  let commandExitCode: number | null = null;

  const result = await withBoard(options, (board, signal) => {
    if (!command) printNote('Recording. Press Ctrl-C to end.');
    return saveCapture(
      liveHeader(board, words.join(' ') || 'recording'),
      options.out,
      async (save) => {
        const { exitCode } = await recordBoard({
          ...board,
          command,
          signal,
          onOutput: options.json ? printNote : print,
          onEvent(event) {
            save(event);
            summary.add(event);
            if (event.type === 'source' && !event.present)
              printNote(`No ${event.source}: ${event.detail}`);
          },
        });
        commandExitCode = exitCode;
      },
    );
  });

  if (options.json) printJson({ ...result, commandExitCode, ...summary.result() });
  else printSummary(summary.result());
  if (result.outcome === 'failed' || result.outcome === 'panic') {
    printNote(`The recording ended early: ${result.message ?? result.outcome}`);
    process.exitCode = EXIT_IMPOSSIBLE;
  } else if (commandExitCode) {
    printNote(`The command ended with status ${String(commandExitCode)}.`);
    process.exitCode = EXIT_CHECK_FAILED;
  }
}
