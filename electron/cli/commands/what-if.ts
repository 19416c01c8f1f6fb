import { Option, type Command } from 'commander';
import { UserError } from '#core/base/errors';
import { formatBytes, formatDuration, MIB } from '#core/base/units';
import {
  describeDemand,
  describeGrowth,
  formatAreaSize,
  type CmaAdvice,
} from '#core/analysis/what-if/cma-advice';
import {
  GPU_METHOD_NAMES,
  GPU_PARAMETER_NAMES,
  GPU_PARAMETERS,
  type GpuAdvice,
  type GpuParameter,
} from '#core/analysis/what-if/gpu-advice';
import { Library } from '#electron/workbench/library/library';
import { predictions } from '#electron/workbench/what-if/predictions';
import { byteSize, jsonOption, profileOption, wholeNumber } from '../options';
import { EXIT_CHECK_FAILED, print, printJson, printTable } from '../output';

const BAR_COLUMNS = 40;
const UNWATCHED = { progress: () => undefined };

interface WhatIfOptions {
  profile?: string;
  area?: string;
  recordedCma?: number;
  sweep: 'cma' | GpuParameter;
  fps?: number;
  json?: boolean;
}

export function addWhatIfCommand(program: Command): void {
  const sweep = new Option('--sweep <parameter>', 'what to vary');
  program
    .command('what-if')
    .alias('advise-cma')
    .description('replay recorded demand to find how large CMA, or how fast the GPU, must be')
    .argument('<file>', 'a capture or a trace')
    .addOption(profileOption())
    .option('--area <name>', 'size this CMA area instead of the default one')
    .option('--recorded-cma <size>', 'the cma= under which a trace was made', byteSize)
    .addOption(sweep.choices(['cma', ...GPU_PARAMETERS]).default('cma'))
    .option('--fps <rate>', "the frame rate to hold, if not the display's", wholeNumber)
    .addOption(jsonOption())
    .action(advise);
}

async function advise(path: string, options: WhatIfOptions): Promise<void> {
  const { area, recordedCma: recordedCmaBytes, sweep, fps: frameRateHz } = options;
  if (frameRateHz === 0) throw new UserError('--fps must be at least 1.');
  const profile = options.profile ? await new Library().loadProfile(options.profile) : undefined;
  if (sweep === 'cma') {
    const advice = await predictions.adviseCma(
      { path, profile, area, recordedCmaBytes },
      UNWATCHED,
    );
    (options.json ? printJson : printCmaAdvice)(advice);
    if (advice.minimumBytes === null) process.exitCode = EXIT_CHECK_FAILED;
  } else {
    const params = { path, profile, parameter: sweep, frameRateHz };
    const advice = await predictions.adviseGpu(params, UNWATCHED);
    (options.json ? printJson : printGpuAdvice)(advice);
    if (advice.best === null) process.exitCode = EXIT_CHECK_FAILED;
  }
}

function printCmaAdvice(advice: CmaAdvice): void {
  const { minimumBytes, recommendedBytes, headroomBytes, curve, otherAreas } = advice;
  if (minimumBytes === null || recommendedBytes === null) {
    print(describeGrowth(advice) ?? 'No size serves every request.');
  } else {
    print(`Smallest that never fails: ${formatAreaSize(advice, minimumBytes)}`);
    const headroom = `${formatBytes(headroomBytes ?? 0)} of headroom`;
    print(`Recommended:               ${formatAreaSize(advice, recommendedBytes)} (${headroom})`);
  }
  print(describeDemand(advice));
  if (otherAreas.length) print(`Other areas, for --area: ${otherAreas.join(', ')}`);

  const most = Math.max(1, ...curve.map(({ failures }) => failures));
  print();
  printTable(
    ['size', 'failures', ''],
    curve.map(({ bytes, failures }) => [
      `${bytes / MIB} MiB`,
      String(failures),
      '#'.repeat(Math.ceil((BAR_COLUMNS * failures) / most)),
    ]),
  );
  printAssumptions(advice.assumptions);
}

function printGpuAdvice(advice: GpuAdvice): void {
  const { parameter, method, frameRateHz, best, curve, capturedFrameUs, assumptions } = advice;
  const names = GPU_PARAMETER_NAMES[parameter];
  const duration = (us: number | null) => (us === null ? '' : formatDuration(us));
  print(`${names.best} to hold ${frameRateHz} frames a second: ${best?.label ?? 'none of these'}`);
  if (capturedFrameUs !== null)
    print(`In the capture, a frame took ${duration(capturedFrameUs)} on average.`);
  print();
  print(`Each row is ${GPU_METHOD_NAMES[method]}:`);
  printTable(
    [names.title, 'mean frame', 'p95 frame', 'missed vsyncs', ''],
    curve.map((point) => [
      point.label,
      duration(point.meanFrameUs),
      duration(point.p95FrameUs),
      String(point.missedVsyncs),
      [point.holdsFrameRate && 'holds', point.isRecorded && "the capture's value"]
        .filter(Boolean)
        .join(', '),
    ]),
  );
  printAssumptions(assumptions);
}

function printAssumptions(assumptions: string[]): void {
  print();
  for (const assumption of assumptions) print(`- ${assumption}`);
}
