import type { Command } from 'commander';
import { notKnownLines } from '#core/analysis/summary-text';
import { describeTraits } from '#core/analysis/likeness/traits';
import { Pipeline } from '#core/analysis/pipeline';
import { UserError } from '#core/base/errors';
import type { Likeness } from '#core/formats/capture/likeness';
import type { EventSink } from '#core/formats/events/index';
import { parseTarget } from '#core/formats/target';
import type { Workload } from '#core/formats/workload/schema';
import { requireFaultConsent } from '#electron/board/run/fault-consent';
import { runOnBoard } from '#electron/board/run/run-workload';
import { liveHeader } from '#electron/workbench/connection/open-board';
import { Library } from '#electron/workbench/library/library';
import { readBoardStart } from '#electron/workbench/runs/read-board-start';
import { planSimulation } from '#electron/workbench/runs/simulation';
import { byteSize, jsonOption, wholeNumber } from '../options';
import { EXIT_CHECK_FAILED, EXIT_IMPOSSIBLE, print, printLines, printNote } from '../output';
import { printLongJson } from '../print-long-json';
import { saveCapture, type SavedRun } from '../save-capture';
import { simulateInShell } from '../simulate-in-shell';
import { StepListing } from '../step-listing';
import { addConsoleOption, withWatchedBoard, type WatchOptions } from '../watched-board';
import { addTargetOptions } from '../with-board';

interface RunOptions extends WatchOptions {
  cma?: number;
  ppCount?: number;
  gpuMhz?: number;
  like?: string;
  allowFaults?: boolean;
  seed: number;
  out?: string;
  json?: boolean;
}

export function addRunCommand(program: Command): void {
  addConsoleOption(addTargetOptions(program.command('run')))
    .description('run a workload on a board or in the simulator')
    .argument('<workload>', "a workload's id, or a file")
    .option('--like <capture>', 'simulate the board as this live capture found it at its start')
    .option('--cma <size>', 'simulate this size of the default CMA area', byteSize)
    .option('--pp-count <count>', 'simulate this many pixel processors', wholeNumber)
    .option('--gpu-mhz <clock>', 'simulate this fixed GPU clock', wholeNumber)
    .option('--seed <number>', "the simulator's seed", wholeNumber, 1)
    .option('--allow-faults', "let the workload make a board's GPU fault")
    .option('--out <capture>', 'save the capture here')
    .addOption(jsonOption())
    .action(run);
}

async function run(workloadName: string, options: RunOptions): Promise<void> {
  const isSimulated = parseTarget(options.target).kind === 'sim';
  const workload = await new Library().loadWorkload(workloadName);
  const steps = new StepListing();
  const pipeline = new Pipeline(isSimulated ? 'simulated' : 'live');
  const keepSteps =
    (save: EventSink): EventSink =>
    (event) => {
      save(event);
      pipeline.add(event);
      if (event.type === 'step') steps.add(event);
    };
  const result = await (isSimulated ? simulate : runLive)(workload, options, keepSteps);

  const findings = pipeline.diagnosis.findings();
  const { notKnown } = pipeline.summary.longResult();
  if (options.json) {
    await printLongJson({ ...result, notKnown, findings, steps: steps.withoutTypes() });
  } else {
    await steps.printTable();
    printLines(notKnownLines({ notKnown }));
    if (findings.length) print();
    for (const { severity, title } of findings) print(`${severity}: ${title}`);
  }
  const log = pipeline.figures.coverage.sources.get('kernel-log');
  if (log && !log.present) printNote(`No kernel-log: ${log.detail}`);
  if (result.outcome !== 'done')
    printNote(`The run ended early: ${result.message ?? result.outcome}`);

  // A simulated panic is the simulation's answer, not its failure.
  const isComplete = result.outcome === 'done' || (isSimulated && result.outcome === 'panic');
  if (!isComplete) process.exitCode = EXIT_IMPOSSIBLE;
  else if (steps.hasFailedCheck) process.exitCode = EXIT_CHECK_FAILED;
}

type Tap = (save: EventSink) => EventSink;

async function simulate(
  workload: Workload,
  options: RunOptions,
  tap: Tap,
): Promise<SavedRun & { like?: Likeness }> {
  if (options.console !== undefined) {
    throw new UserError("--console listens to a board's serial port. The simulator needs none.");
  }
  const { cma: cmaBytes, ppCount, gpuMhz, seed } = options;
  const library = new Library();
  const found =
    options.like === undefined
      ? undefined
      : await readBoardStart(options.like, await library.loadProfiles());
  const recorded = options.profile ? undefined : found?.profile;
  const profile = recorded ?? (await library.loadProfile(options.profile ?? workload.profile));
  const plan = planSimulation({ workload, profile, seed }, { cmaBytes, ppCount, gpuMhz }, found);
  if (plan.like) {
    printNote(`Simulating ${profile.name} as ${plan.like.source} found it.`);
    describeTraits(plan.like.traits).forEach(printNote);
  }
  const saved = await saveCapture(plan, options.out, (save) => simulateInShell(plan, tap(save)));
  return { ...saved, like: plan.like };
}

function runLive(workload: Workload, options: RunOptions, tap: Tap): Promise<SavedRun> {
  if (options.like !== undefined) {
    throw new UserError(
      '--like tells the simulator how a board was found. Use it with --target sim.',
    );
  }
  if ((options.cma ?? options.ppCount ?? options.gpuMhz) !== undefined) {
    throw new UserError(
      '--cma, --pp-count and --gpu-mhz change the simulator only. Boot a board with cma= instead.',
    );
  }
  const { allowFaults } = options;
  requireFaultConsent(workload, allowFaults);
  return withWatchedBoard(options, (board, signal, watchConsole) => {
    const header = { ...liveHeader(board, workload.name), workload };
    return saveCapture(header, options.out, (save) =>
      watchConsole(
        (onEvent) => runOnBoard({ ...board, workload, allowFaults, signal, onEvent }),
        tap(save),
      ),
    );
  });
}
