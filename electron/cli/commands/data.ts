import { Argument, type Command } from 'commander';
import { UserError } from '#core/base/errors';
import { formatBytes, formatCount } from '#core/base/units';
import {
  CLEARABLE_PARTS,
  DATA_PART_TITLES,
  PARTS_CLEARED_BY_DEFAULT,
  type ClearablePart,
} from '#core/presentation/api/storage-calls';
import { defaultDataFolder } from '#electron/workbench/storage/data-folder';
import { DataFolderFiles } from '#electron/workbench/storage/data-folder-files';
import { SettingsStore } from '#electron/workbench/storage/settings-store';
import { jsonOption, wholeNumber } from '../options';
import { EXIT_IMPOSSIBLE, print, printJson, printNote, printTable } from '../output';

interface ClearOptions {
  olderThan: number;
  dryRun?: boolean;
  json?: boolean;
}

export function addDataCommand(program: Command): void {
  const data = program
    .command('data')
    .description('show how large the data folder is, or clear old captures and logs')
    .addOption(jsonOption())
    .action(showUsage);
  data
    .command('clear')
    .description('remove old files, except those that have a note or are open')
    .addArgument(
      new Argument('[parts...]', 'what to clear')
        .choices(CLEARABLE_PARTS)
        .default(PARTS_CLEARED_BY_DEFAULT, 'all but recordings'),
    )
    .requiredOption('--older-than <days>', 'last changed this long ago; 0 for any', wholeNumber)
    .option('--dry-run', 'list the files, and remove none')
    .addOption(jsonOption())
    .action((parts: ClearablePart[], _options, command: Command) =>
      clear(parts, command.optsWithGlobals<ClearOptions>()),
    );
}

function openDataFolder(): DataFolderFiles {
  const folder = defaultDataFolder();
  const settings = new SettingsStore(folder, (problem) => {
    const [cause] = problem.split('\n');
    throw new UserError(`${cause}\nNothing was removed, as that file says which captures to keep.`);
  });
  return new DataFolderFiles(folder, settings);
}

async function showUsage(options: { json?: boolean }): Promise<void> {
  const usage = await openDataFolder().measure();
  if (options.json) return printJson(usage);
  print(`${usage.path} holds ${formatBytes(usage.bytes)}.\n`);
  printTable(
    ['part', 'files', 'size', ''],
    usage.parts.map(({ part, files, bytes }) => [
      part,
      files.toLocaleString('en-US'),
      formatBytes(bytes),
      DATA_PART_TITLES[part],
    ]),
  );
  print('\nTo make room: origen-bench data clear --older-than 30');
}

async function clear(parts: ClearablePart[], options: ClearOptions): Promise<void> {
  const { olderThan: olderThanDays, dryRun = false } = options;
  const result = await openDataFolder().clear({ parts, olderThanDays, dryRun });
  for (const problem of result.problems) printNote(problem);
  if (result.problems.length) process.exitCode = EXIT_IMPOSSIBLE;
  if (options.json) return printJson({ dryRun, ...result });

  if (dryRun) for (const { path } of result.removed) print(path);
  for (const { path, reason } of result.kept) print(`Kept ${path}, as ${reason}.`);
  const amount = `${formatCount(result.removed.length, 'file')} (${formatBytes(result.freedBytes)})`;
  print(dryRun ? `This would remove ${amount}.` : `Removed ${amount}.`);
}
