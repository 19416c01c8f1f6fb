import type { Command } from 'commander';
import { Summary } from '#core/analysis/summary';
import { withoutLines } from '#core/analysis/boot/boot';
import { Diagnosis } from '#core/analysis/diagnosis/diagnosis';
import { readEvents } from '#electron/workbench/storage/read-events';
import { jsonOption } from '../options';
import { print, printJson } from '../output';
import { printBoots, printFindings, printSummary } from './print-summary';

export function addAnalyzeCommand(program: Command): void {
  program
    .command('analyze')
    .description('say what happened in a log, trace or capture, why, and what to do')
    .argument('<file>')
    .addOption(jsonOption())
    .action(analyze);
}

async function analyze(path: string, options: { json?: boolean }): Promise<void> {
  const summary = new Summary();
  const diagnosis = new Diagnosis();
  const { format, lines } = await readEvents(path, {
    onEvent(event) {
      summary.add(event);
      diagnosis.add(event);
    },
  });
  const findings = diagnosis.findings();
  const boots = diagnosis.boots().map(withoutLines);
  if (options.json) {
    const figures = { format, lines, ...summary.result() };
    return printJson({ ...figures, findings, ...(boots.length > 0 && { boots }) });
  }
  print(`${path}: ${format}`);
  printBoots(boots);
  printSummary(summary.result());
  printFindings(findings);
}
