import type { Command } from 'commander';
import { formatDuration } from '#core/base/units';
import { formatError, type Calibration } from '#core/analysis/what-if/calibration';
import { Library } from '#electron/workbench/library/library';
import { profileText, saveNewProfile } from '#electron/workbench/library/save-profile';
import { predictions } from '#electron/workbench/what-if/predictions';
import { jsonOption, profileOption } from '../options';
import { print, printJson, printNote, printTable } from '../output';
import { writeOutput } from '../write-output';

interface CalibrateOptions {
  profile?: string;
  out?: string;
  json?: boolean;
}

export function addCalibrateCommand(program: Command): void {
  program
    .command('calibrate')
    .description("fit a profile's timing to a capture, and save it as a new profile")
    .argument('<capture>', 'a capture or a trace')
    .addOption(profileOption())
    .option('--out <file>', 'save the profile here instead of in the library')
    .addOption(jsonOption())
    .action(calibrate);
}

async function calibrate(path: string, options: CalibrateOptions): Promise<void> {
  const { out } = options;
  const library = new Library();
  const chosen = options.profile ? await library.loadProfile(options.profile) : undefined;
  const job = { progress: () => undefined };
  const { profile, ...report } = await predictions.calibrate({ path, profile: chosen }, job);
  if (out) await writeOutput(out, profileText(profile));
  const saved = out ?? (await saveNewProfile(library, profile)).id;

  if (options.json) printJson({ profile: saved, ...report });
  else printReport(report);
  printNote(`Saved. Use it with --profile ${saved}`);
}

function printReport(report: Omit<Calibration, 'profile'>): void {
  const { parameters, undetermined, errors, caveats } = report;
  printTable(
    ['parameter', 'before', 'after', '±'],
    parameters.map(({ name, before, after, uncertainty }) =>
      [name, before, after, uncertainty].map(String),
    ),
  );
  if (undetermined.length) print(`Not determined, so left alone: ${undetermined.join(', ')}`);
  for (const caveat of caveats) print(caveat);
  print();
  print('Median error on samples that the fit did not see:');
  printTable(
    ['measure', 'fitted', 'held out', 'median time', 'before', 'after'],
    errors.map((row) => [
      row.measure,
      String(row.fittedSamples),
      String(row.heldOutSamples),
      formatDuration(row.medianUs),
      formatError(row.errorBefore),
      formatError(row.errorAfter),
    ]),
  );
}
