import type { Command } from 'commander';
import { describeDifferences } from '#core/analysis/boot-test/report-text';
import { compareCaptures } from '#core/analysis/compare/compare';
import { holdsNothing } from '#core/analysis/compare/completeness';
import { formatFigure } from '#core/analysis/compare/format';
import { toJUnit } from '#core/analysis/compare/junit';
import { DEFAULT_TOLERANCES, parseTolerances } from '#core/formats/tolerances';
import { UserError } from '#core/base/errors';
import { readTextFile } from '../../files/read-text-file';
import { loadDiagnosed } from '#electron/workbench/storage/read-events';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, print, printJson, printTable } from '../output';
import { writeOutput } from '../write-output';

interface CompareOptions {
  tolerances?: string;
  junit?: string;
  json?: boolean;
}

export function addCompareCommand(program: Command): void {
  program
    .command('compare')
    .description('compare two captures, logs or traces, within tolerances')
    .argument('<left>', 'the reference')
    .argument('<right>')
    .option('--tolerances <file>', 'how far the two may differ')
    .option('--junit <file>', 'write the checks as JUnit XML')
    .addOption(jsonOption())
    .action(compare);
}

async function loadSide(path: string) {
  const side = await loadDiagnosed(path);
  if (!holdsNothing(side.model, side.conclusions)) return side;
  throw new UserError(
    `${path} holds nothing to compare: it is not a capture, kernel log or trace.`,
  );
}

async function compare(
  leftPath: string,
  rightPath: string,
  options: CompareOptions,
): Promise<void> {
  const tolerances = options.tolerances
    ? parseTolerances(await readTextFile(options.tolerances), options.tolerances)
    : DEFAULT_TOLERANCES;
  const [left, right] = [await loadSide(leftPath), await loadSide(rightPath)];
  const diagnosed = [left.conclusions, right.conclusions] as const;
  const comparison = compareCaptures(left.model, right.model, tolerances, diagnosed);
  if (options.junit)
    await writeOutput(options.junit, toJUnit(comparison, `${leftPath} against ${rightPath}`));
  if (!comparison.passed) process.exitCode = EXIT_CHECK_FAILED;
  if (options.json) return printJson(comparison);

  printTable(
    ['', 'check', 'left', 'right', 'difference'],
    comparison.checks.map(({ status, name, left, right, unit, detail }) => {
      const mark = status === 'failed' ? 'FAILED' : status;
      return [mark, name, formatFigure(left, unit), formatFigure(right, unit), detail];
    }),
  );
  const differences = comparison.boots && describeDifferences(comparison.boots);
  if (!comparison.passed && differences?.length) print(`\n${differences.join('\n')}`);
  print(`\n${comparison.summary}`);
}
