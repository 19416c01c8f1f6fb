#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { messageOf, UserError } from '#core/base/errors';
import { replaceControls } from '#core/base/text/control-characters';
import { packageVersion } from '../package-paths';
import { EXIT_UNTESTED } from './boot-status';
import { EXIT_IMPOSSIBLE, printJson, printNote, watchStandardOutput } from './output';

type AddCommand = (program: Command) => void;

/** Only the command that is asked for gets loaded, which keeps start-up short. An alias loads all. */
const COMMANDS: Record<string, () => Promise<AddCommand>> = {
  open: async () => (await import('./commands/open')).addOpenCommand,
  serve: async () => (await import('./commands/serve')).addServeCommand,
  run: async () => (await import('./commands/run')).addRunCommand,
  record: async () => (await import('./commands/record')).addRecordCommand,
  compare: async () => (await import('./commands/compare')).addCompareCommand,
  analyze: async () => (await import('./commands/analyze')).addAnalyzeCommand,
  'what-if': async () => (await import('./commands/what-if')).addWhatIfCommand,
  calibrate: async () => (await import('./commands/calibrate')).addCalibrateCommand,
  doctor: async () => (await import('./commands/doctor')).addDoctorCommand,
  export: async () => (await import('./commands/export')).addExportCommand,
  data: async () => (await import('./commands/data')).addDataCommand,
  boot: async () => (await import('./commands/boot')).addBootCommand,
  console: async () => (await import('./console/command')).addConsoleCommand,
};

async function runCommandLine(words: string[]): Promise<void> {
  const program = new Command('origen-bench')
    .description('A workbench for Origen and Exynos4 boards. With no command, it opens the window.')
    .version(packageVersion())
    .configureOutput({ outputError: (text, write) => write(replaceControls(text)) })
    .exitOverride();
  const [name = ''] = words;
  const loaders = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]!] : Object.values(COMMANDS);
  for (const load of loaders) (await load())(program);
  await program.parseAsync(words, { from: 'user' });
}

const words = process.argv.slice(2);
const failureStatus = words[0] === 'boot' ? EXIT_UNTESTED : EXIT_IMPOSSIBLE;
const reported = new Set<string>();

/** Messages are also shown in the window, so what only the command line offers is added here. */
function withRemedy(error: unknown): string {
  const flag = error instanceof UserError && error.details.flag;
  return messageOf(error) + (flag ? ` The option for that is ${flag}.` : '');
}

/** Says each cause once: every later write to a full disk fails as the first did. */
function reportFailure(error: unknown): void {
  if (reported.has(messageOf(error))) return;
  reported.add(messageOf(error));
  // Commander has printed its own.
  if (error instanceof CommanderError) return;
  const isOurFault = error instanceof Error && !(error instanceof UserError);
  printNote(`origen-bench: ${isOurFault ? error.stack : withRemedy(error)}`);
}

watchStandardOutput(reportFailure);
// A command sets its own status after it has printed, so a failure's is set last of all.
process.on('exit', () => {
  if (reported.size) process.exitCode = failureStatus;
});
await runCommandLine(words.length ? words : ['open']).catch((error: unknown) => {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  if (words.includes('--json')) printJson({ error: withRemedy(error) });
  reportFailure(error);
});
