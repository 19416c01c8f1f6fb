import type { Command } from 'commander';
import { describeDifferences } from '#core/analysis/boot-test/report-text';
import { compareRuns, type ComparedRun } from '#core/analysis/compare/compare';
import type { Sides } from '#core/analysis/compare/check';
import { holdsNothing } from '#core/analysis/compare/completeness';
import { toJUnit } from '#core/analysis/compare/junit';
import { comparisonText } from '#core/analysis/compare/text';
import { MAIL_COLUMNS, wrap } from '#core/base/text/layout';
import { DEFAULT_TOLERANCES, parseTolerances } from '#core/formats/tolerances';
import { UserError } from '#core/base/errors';
import { readTextFile } from '../../files/read-text-file';
import { loadDiagnosed } from '#electron/workbench/storage/read-events';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, print, printJson } from '../output';
import { writeOutput } from '../write-output';

interface CompareOptions {
  left?: string[];
  right?: string[];
  tolerances?: string;
  junit?: string;
  json?: boolean;
}

export function addCompareCommand(program: Command): void {
  program
    .command('compare')
    .description('compare captures, logs or traces, one or several a side, within tolerances')
    .argument('[left]', 'the reference')
    .argument('[right]')
    .option('--left <files...>', 'several runs of the reference, which show the noise')
    .option('--right <files...>', 'the runs to compare with those')
    .option('--tolerances <file>', 'how far the two may differ')
    .option('--junit <file>', 'write the checks as JUnit XML')
    .addOption(jsonOption())
    .action(compare);
}

function pathsOf(given: (string | undefined)[], { left, right }: CompareOptions): Sides<string[]> {
  const [first, second] = given;
  if (first === undefined && left && right) return { left, right };
  if (first && second && !left && !right) return { left: [first], right: [second] };
  throw new UserError('Name two files, or give both --left FILE... and --right FILE...');
}

async function loadRuns(paths: string[]): Promise<ComparedRun[]> {
  const runs: ComparedRun[] = [];
  for (const path of paths) {
    const run = await loadDiagnosed(path);
    if (holdsNothing(run.model, run.conclusions)) {
      throw new UserError(
        `${path} holds nothing to compare: it is not a capture, kernel log or trace.`,
      );
    }
    runs.push(run);
  }
  return runs;
}

async function compare(
  leftPath: string | undefined,
  rightPath: string | undefined,
  options: CompareOptions,
): Promise<void> {
  const { left, right } = pathsOf([leftPath, rightPath], options);
  const tolerances = options.tolerances
    ? parseTolerances(await readTextFile(options.tolerances), options.tolerances)
    : DEFAULT_TOLERANCES;
  const runs = { left: await loadRuns(left), right: await loadRuns(right) };
  const comparison = compareRuns(runs, tolerances);
  const suiteName = `${left.join(', ')} against ${right.join(', ')}`;
  if (options.junit) await writeOutput(options.junit, toJUnit(comparison, suiteName));
  if (!comparison.passed) process.exitCode = EXIT_CHECK_FAILED;
  if (options.json) return printJson(comparison);

  print(comparisonText(comparison));
  // The table above has the initcalls.
  const differences =
    comparison.boots && describeDifferences({ ...comparison.boots, initcalls: [] });
  if (!comparison.passed && differences?.length) print(`\n${differences.join('\n')}`);
  print(`\n${wrap(comparison.summary, '', MAIL_COLUMNS).join('\n')}`);
}
