import type { Command } from 'commander';
import { withoutLines } from '#core/analysis/boot/boot';
import { bootLines } from '#core/analysis/summary-text';
import { readEvents } from '#electron/workbench/storage/read-events';
import { jsonOption } from '../options';
import { print, printLines } from '../output';
import { printLongJson } from '../print-long-json';
import { printConclusions, printSummary } from './print-summary';

interface AnalyzeOptions {
  json?: boolean;
  errorLines?: boolean;
  kernel?: string;
}

export function addAnalyzeCommand(program: Command): void {
  program
    .command('analyze')
    .description('say what happened in a log, trace or capture, why, and what to do')
    .argument('<file>')
    .option('--error-lines', 'list every error message of the log, explained or not')
    .option('--kernel <dir>', 'your kernel tree or its O= folder, to find the source of each line')
    .addOption(jsonOption())
    .action(analyze);
}

async function analyze(path: string, options: AnalyzeOptions): Promise<void> {
  // Loaded only when asked for, which keeps start-up short.
  const lookUp =
    options.kernel === undefined
      ? null
      : (await import('./look-up-source')).prepareSourceLookUp(options.kernel);
  const onEvent = lookUp?.questions.add.bind(lookUp.questions);
  const { format, lines, pipeline } = await readEvents(path, { onEvent });
  const { summary, diagnosis } = pipeline;
  const conclusions = diagnosis.conclude();
  const source = await lookUp?.answer(conclusions);
  const boots = conclusions.boots.map(withoutLines);
  if (options.json) {
    const figures = { format, lines, ...summary.longResult() };
    return printLongJson({
      ...figures,
      ...conclusions,
      boots: boots.length ? boots : undefined,
      kernelSource: source?.report,
    });
  }
  print(`${path}: ${format}`);
  printLines(bootLines(boots));
  printSummary(summary.longResult());
  printConclusions(conclusions, options.errorLines === true);
  if (source) print(`\n${source.text}`);
}
