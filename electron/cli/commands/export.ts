import { extname } from 'node:path';
import { Option, type Command } from 'commander';
import { UserError } from '#core/base/errors';
import {
  EXPORT_FORMAT_NAMES,
  EXPORT_FORMATS,
  type ExportFormat,
} from '#core/presentation/export/formats';
import { openExport } from '#electron/workbench/export/export-files';
import { jsonOption } from '../options';
import { printJson, printNote } from '../output';
import { writeOutput } from '../write-output';

interface ExportOptions {
  out: string;
  format?: ExportFormat;
  events?: string;
  json?: boolean;
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write a Perfetto trace, CSV, or a report in HTML or plain text')
    .argument('<file>', 'a capture, log or trace')
    .argument('[other]', 'a second one, to stand beside it')
    .requiredOption('--out <file>', 'ending in .json, .csv, .html or .txt')
    .addOption(
      new Option('--format <format>', 'where the ending does not tell').choices(
        EXPORT_FORMAT_NAMES,
      ),
    )
    .option('--events <types>', 'for CSV: only these, such as "step" or "cma,gpu.job"')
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
  const format =
    options.format ?? EXPORT_FORMAT_NAMES.find((name) => EXPORT_FORMATS[name].ending === ending);
  if (!format)
    throw new UserError(`${out} does not end in .json, .csv, .html or .txt. Give --format.`);

  const paths = other ? [path, other] : [path];
  await writeOutput(out, await openExport({ paths, format, events: options.events?.split(',') }));
  if (options.json) printJson({ out, format });
  else printNote(`Wrote ${EXPORT_FORMATS[format].title} to ${out}`);
}
