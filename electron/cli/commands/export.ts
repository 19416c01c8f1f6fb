import { extname } from 'node:path';
import { Option, type Command } from 'commander';
import { UserError } from '#core/base/errors';
import { EXPORT_FORMATS } from '#core/presentation/export/formats';
import { removeTemporaryFiles } from '#electron/files/temporary-files';
import { openCut, temporaryCut } from '#electron/workbench/export/cut-capture';
import { openExport } from '#electron/workbench/export/export-files';
import { CAPTURE_ENDING } from '#electron/workbench/storage/capture-folder';
import { tidyIfKilled } from '../interrupt';
import { jsonOption, moment } from '../options';
import { printJson, printNote } from '../output';
import { writeOutput } from '../write-output';

/** The window saves a capture by copying its file, so only this command has that format. */
const FORMATS = { ...EXPORT_FORMATS, capture: { ending: CAPTURE_ENDING, title: 'a capture' } };
type Format = keyof typeof FORMATS;
const FORMAT_NAMES = Object.keys(FORMATS) as Format[];
const ENDINGS = '.json, .csv, .html, .txt or .obcap';

interface ExportOptions {
  out: string;
  format?: Format;
  events?: string;
  from?: number;
  to?: number;
  json?: boolean;
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write a Perfetto trace, CSV, a report, or a part of a capture')
    .argument('<file>', 'a capture, log or trace')
    .argument('[other]', 'a second one, to stand beside it')
    .requiredOption('--out <file>', `ending in ${ENDINGS}`)
    .addOption(
      new Option('--format <format>', 'where the ending does not tell').choices(FORMAT_NAMES),
    )
    .option('--events <types>', 'for CSV: only these, such as "step" or "cma,gpu.job"')
    .option('--from <time>', 'leave out what came before, such as 12.5 (seconds) or 10m', moment)
    .option('--to <time>', 'leave out what came after', moment)
    .addOption(jsonOption())
    .action(exportCommand);
}

async function exportCommand(
  path: string,
  other: string | undefined,
  options: ExportOptions,
): Promise<void> {
  const { out } = options;
  const ending = extname(out).toLowerCase();
  const format = options.format ?? FORMAT_NAMES.find((name) => FORMATS[name].ending === ending);
  if (!format) throw new UserError(`${out} does not end in ${ENDINGS}. Give --format.`);

  const opening = () => openContent(other ? [path, other] : [path], format, options);
  await writeOutput(out, await tidyIfKilled(removeTemporaryFiles, opening));
  if (options.json) printJson({ out, format });
  else printNote(`Wrote ${FORMATS[format].title} to ${out}`);
}

async function openContent(given: string[], format: Format, options: ExportOptions) {
  const { from: fromUs, to: toUs } = options;
  const range = { fromUs, toUs };
  if ((fromUs ?? -Infinity) >= (toUs ?? Infinity))
    throw new UserError('--to must be later than --from.');
  if (format === 'capture') {
    if (given.length > 1)
      throw new UserError('A capture is made of one file. Export each by itself.');
    return openCut(given[0]!, range);
  }
  const isWhole = fromUs === undefined && toUs === undefined;
  const paths: string[] = [];
  for (const path of given) paths.push(isWhole ? path : await temporaryCut(path, range));
  return openExport({ paths, format, events: options.events?.split(',') });
}
