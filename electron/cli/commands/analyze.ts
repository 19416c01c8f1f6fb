import { Option, type Command } from 'commander';
import { withoutLines } from '#core/analysis/boot/boot';
import { GATE_LEVELS, judgeGate, type GateLevel } from '#core/analysis/diagnosis/gate';
import { bootLines, initcallText } from '#core/analysis/summary-text';
import { readEvents } from '#electron/workbench/storage/read-events';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, EXIT_IMPOSSIBLE, print, printLines } from '../output';
import { printLongJson } from '../print-long-json';
import { printConclusions, printSummary } from './print-summary';

const GATE_STATUSES = { passed: 0, failed: EXIT_CHECK_FAILED, unjudged: EXIT_IMPOSSIBLE };

interface AnalyzeOptions {
  failOn?: GateLevel;
  json?: boolean;
  errorLines?: boolean;
  kernel?: string;
  dtb?: string;
}

export function addAnalyzeCommand(program: Command): void {
  program
    .command('analyze')
    .description('say what happened in a log, trace or capture, why, and what to do')
    .argument('<file>')
    .addOption(
      new Option(
        '--fail-on <severity>',
        'exit with 1 on a finding this grave, and with 2 if the input cannot be judged',
      ).choices(GATE_LEVELS),
    )
    .option('--error-lines', 'list every error message of the log, explained or not')
    .option('--kernel <dir>', 'your kernel tree or its O= folder, to find the source of each line')
    .option('--dtb <file>', 'the device tree that was booted, to follow a failure to its root')
    .addOption(jsonOption())
    .action(analyze);
}

async function analyze(path: string, options: AnalyzeOptions): Promise<void> {
  // Loaded only when asked for, which keeps start-up short.
  const lookUp =
    options.kernel === undefined
      ? null
      : (await import('./look-up-source')).prepareSourceLookUp(options.kernel);
  const bootTree =
    options.dtb === undefined
      ? null
      : await (await import('./check-tree')).openBootTree(options.dtb, options.kernel);
  const onEvent = lookUp?.questions.add.bind(lookUp.questions);
  const { format, lines, isReversed, pipeline } = await readEvents(path, { onEvent });
  const { summary, diagnosis } = pipeline;
  if (bootTree) diagnosis.useTree(bootTree);
  const conclusions = diagnosis.conclude();
  const source = await lookUp?.answer(conclusions);
  const boots = conclusions.boots.map(withoutLines);
  const gate = options.failOn && judgeGate(conclusions, options.failOn, format !== 'text');
  if (gate) process.exitCode = GATE_STATUSES[gate.outcome];
  if (options.json) {
    const figures = { format, lines, isReversed, ...summary.longResult() };
    return printLongJson({
      ...figures,
      ...conclusions,
      boots: boots.length ? boots : undefined,
      kernelSource: source?.report,
      gate,
    });
  }
  print(`${path}: ${format}`);
  if (isReversed)
    print('Its newest line is first, so lines are counted from its end, as tac shows them.');
  printLines(bootLines(boots));
  printSummary(summary.longResult());
  const ranking = initcallText(boots);
  if (ranking) print(`\n${ranking}`);
  printConclusions(conclusions, options.errorLines === true);
  if (source) print(`\n${source.text}`);
  if (gate) print(`\n${gate.summary}`);
}
