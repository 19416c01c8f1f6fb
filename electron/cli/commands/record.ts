import { dirname } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import { Pipeline } from '#core/analysis/pipeline';
import { UserError } from '#core/base/errors';
import type { EventOf, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { KEEP_EXPECTED, parseKeep, type Soak } from '#core/formats/soak';
import { formatDuration } from '#core/base/units';
import { describeScore } from '#core/analysis/what-if/twin-score';
import {
  GPU_MAPPING_ROUTES,
  type GpuMappingRoute,
} from '#electron/board/collectors/gpu-mappings/gpu-mappings';
import { recordBoard } from '#electron/board/run/record';
import { shellQuote } from '#electron/board/shell';
import { limitsRecording } from '#electron/board/survey/sources';
import { liveHeader } from '#electron/workbench/connection/open-board';
import { FailureStop } from '#electron/workbench/runs/failure-stop';
import { twinHeader } from '#electron/workbench/twin/twin-header';
import { Twin } from '#simulator/prediction/twin/twin';
import { isSameFile, statIfAny } from '../../files/files-in-use';
import { isWritable } from '../../files/make-folder';
import { isStream } from '../../files/write-whole-file';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, EXIT_IMPOSSIBLE, print, printJson, printNote } from '../output';
import { saveCapture } from '../save-capture';
import { addTraceOptions, traceWishesOf, type TraceOptions } from '../trace-options';
import { addConsoleOption, withWatchedBoard, type WatchOptions } from '../watched-board';
import { addTargetOptions } from '../with-board';
import { printSummary } from './print-summary';

interface RecordOptions extends WatchOptions, TraceOptions {
  gpuMappings: GpuMappingRoute;
  out?: string;
  twin?: string;
  keep?: number;
  until?: Soak['until'];
  json?: boolean;
}

export function addRecordCommand(program: Command): void {
  addTraceOptions(addConsoleOption(addTargetOptions(program.command('record'))))
    .description('watch a board until a command of yours ends on it, or until Ctrl-C')
    .argument('[command...]', 'after "--": a program and its arguments, or one quoted shell line')
    .option('--out <capture>', 'save the capture here')
    .option('--keep <time>', 'keep only the last stretch, such as 4s, 10m or 2h', keepTime)
    .addOption(
      new Option(
        '--until <what>',
        'end a moment after the first CMA failure, fault, timeout or panic',
      ).choices(['failure']),
    )
    .option('--twin <capture>', 'run a simulated twin beside the board, and save its capture here')
    .addOption(
      new Option(
        '--gpu-mappings <route>',
        "how the GPU's buffers are followed, so that a fault names one",
      )
        .choices(GPU_MAPPING_ROUTES)
        .default('auto'),
    )
    .addOption(jsonOption())
    .action(record);
}

function keepTime(text: string): number {
  const keepUs = parseKeep(text);
  if (keepUs === null) throw new InvalidArgumentError(KEEP_EXPECTED);
  return keepUs;
}

/** Says now what would otherwise show only after hours. */
function requireBoundedOutput({ out, twin }: RecordOptions): void {
  if (twin) throw new UserError('A twin needs the whole recording. Leave out --keep or --twin.');
  if (out === undefined) return;
  if (isStream(out))
    throw new UserError(`--keep needs a file that it can rewrite, and ${out} is none.`);
  if (statIfAny(out) && !isWritable(dirname(out))) {
    throw new UserError(`--keep replaces ${out} as it goes, and cannot write in that folder.`);
  }
}

async function record(words: string[], options: RecordOptions): Promise<void> {
  const { out, twin: twinPath, gpuMappings } = options;
  if (out && twinPath && isSameFile(out, twinPath)) {
    throw new UserError('--out and --twin name the same file. Give each its own.');
  }
  if (options.keep) requireBoundedOutput(options);
  const soak = { keepUs: options.keep, until: options.until };
  const stop = new FailureStop(soak);
  const command = words.length > 1 ? words.map(shellQuote).join(' ') : words[0];
  const title = words.join(' ') || 'recording';
  const pipeline = new Pipeline();
  const { summary, diagnosis } = pipeline;
  let commandExitCode: number | null = null;

  const { result, twin } = await withWatchedBoard(options, async (board, signal, watchConsole) => {
    const produce = async (onEvent: EventSink) => {
      const onOutput = options.json ? printNote : print;
      const tracing = traceWishesOf(options);
      const recording = { ...board, command, gpuMappings, tracing, signal, onOutput, onEvent };
      commandExitCode = (await recordBoard({ ...recording, until: stop.due, onLimit: printNote }))
        .exitCode;
    };
    const watch = () => {
      if (!command)
        printNote(`Recording${soak.until ? ' until the first failure' : ''}. Press Ctrl-C to end.`);
      const saveAndJudge = (save: EventSink) =>
        stop.watch((event) => {
          save(event);
          pipeline.add(event);
          if (event.type !== 'source' || event.present) return;
          const { source, detail } = event;
          if (limitsRecording(source, board.survey)) printNote(`No ${source}: ${detail}`);
        });
      const header = liveHeader(board, title);
      return saveCapture(header, out, (save) => watchConsole(produce, saveAndJudge(save)), soak);
    };
    if (!twinPath) return { result: await watch(), twin: undefined };
    return besideTwin(title, board.profile, twinPath, pipeline, watch);
  });

  const { verdict, findings } = diagnosis.conclude();
  if (options.json) {
    printJson({ ...result, commandExitCode, ...summary.result(), verdict, findings, twin });
  } else {
    // A source that stayed silent limits nothing: the program did not use that part of the board.
    printSummary({ ...summary.result(), silentSources: [] });
    print(`\n${verdict.summary}`);
    if (findings.length) print(`\n${findingsText(findings)}`);
  }
  if (result.outcome === 'done' && result.message) printNote(result.message);
  if (soak.keepUs)
    printNote('This report is of the whole recording. The capture keeps its last stretch.');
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
  board: Pipeline,
  watch: () => Promise<Result>,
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
    twin.follow(board);
    result = await watch();
    twin.finish();
  });
  const problem = saved.outcome === 'failed' ? saved.message : undefined;
  return { result, twin: { capture: path, score: twin.score, divergences, problem } };
}
