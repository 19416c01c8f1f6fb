import type { Command } from 'commander';
import { Summary } from '#core/analysis/summary';
import { readEvents } from '#electron/workbench/storage/read-events';
import { jsonOption } from '../options';
import { print, printJson } from '../output';
import { printSummary } from './print-summary';

export function addAnalyzeCommand(program: Command): void {
  program
    .command('analyze')
    .description('say what happened in a log, trace or capture')
    .argument('<file>')
    .addOption(jsonOption())
    .action(analyze);
}

async function analyze(path: string, options: { json?: boolean }): Promise<void> {
  const summary = new Summary();
  const { format, lines } = await readEvents(path, { onEvent: (event) => summary.add(event) });
  if (options.json) return printJson({ format, lines, ...summary.result() });
  print(`${path}: ${format}`);
  printSummary(summary.result());
}
