import { readFile } from 'node:fs/promises';
import { InvalidArgumentError, type Command } from 'commander';
import type { BootReport } from '#core/analysis/boot-test/report';
import { messageOf } from '#core/base/errors';
import { withResetCommand } from '#core/formats/sequence';
import { consoleAddress, parseConsoleTarget } from '#core/formats/target';
import { checkSequence } from '#electron/board/console/play-sequence';
import {
  DEFAULT_BOOT_TIMEOUT_MS,
  DEFAULT_SILENCE_MS,
} from '#electron/workbench/console/boot/boot-once';
import { readBaseline } from '#electron/workbench/console/boot/last-good-boot';
import { testBoots } from '#electron/workbench/console/boot/test-boots';
import { defaultDataFolder } from '#electron/workbench/storage/data-folder';
import { MS_PER_SECOND } from '#core/base/units';
import { refuseIfInUse } from '../../files/files-in-use';
import { BOOT_EXIT_STATUSES, EXIT_CANCELLED, EXIT_UNTESTED } from '../boot-status';
import { loadSequence } from '../console/load-sequence';
import { loadConsoleProfile, openSession } from '../console/open-session';
import type { SessionFlags } from '../console/options';
import { addSequenceOptions, type SequenceOptions } from '../console/sequence-options';
import { interruptSignal } from '../interrupt';
import { jsonOption, profileOption, wholeNumber } from '../options';
import { printJson, printNote } from '../output';
import { writeOutput } from '../write-output';
import { narrateBoots, printBootReport } from './print-boot';

const EPILOGUE = `
Exit status: 0 good; 1 bad kernel; 125 not tested, because the bench is broken or
the command could not be carried out; 130 cancelled. "git bisect run" skips a commit on 125.

Example:
  git bisect run sh -c 'make zImage dtbs || exit 125;
    origen-bench boot origen --target /dev/ttyUSB0 --reset "labgrid-client power cycle"'`;

interface BootFlags extends SessionFlags, SequenceOptions {
  target: string;
  reset?: string;
  repeat: number;
  silence: number;
  timeout: number;
  strict?: boolean;
  baseline?: string;
  out?: string;
  showConsole?: boolean;
  json?: boolean;
}

export function addBootCommand(program: Command): void {
  const command = program
    .command('boot')
    .description('play a sequence, follow the boot to its end, and say whether the kernel is good')
    .argument(
      '[sequence]',
      'a file, or a name such as origen, odroid-u3 or odroid-u3-tftp',
      'reboot',
    )
    .requiredOption(
      '--target <console>',
      'a port, tcp://, telnet:// or rfc2217://host:port, or sim',
    )
    .addOption(profileOption())
    .option('--baud <rate>', "baud rate (default: the profile's, or 115200)", wholeNumber)
    .option('--wait', 'wait for a port that is not there yet');
  addSequenceOptions(command)
    .option('--reset <command>', 'reset the board with this command on this computer')
    .option('--repeat <count>', 'boot this often, and count the failures', positive, 1)
    .option(
      '--silence <seconds>',
      'a boot that prints nothing this long has hung',
      positive,
      DEFAULT_SILENCE_MS / MS_PER_SECOND,
    )
    .option(
      '--timeout <seconds>',
      'the longest that a boot may take after the last step',
      positive,
      DEFAULT_BOOT_TIMEOUT_MS / MS_PER_SECOND,
    )
    .option('--strict', 'a kernel that comes up is still bad if a finding is an error')
    .option('--baseline <file>', "compare with this log or capture, not the board's last good boot")
    .option('--out <capture>', 'save the first bad boot here, or else the last')
    .option('--log <file>', 'append every byte that arrives to this file')
    .option('--show-console', "print the board's output on standard error")
    .addOption(jsonOption())
    .addHelpText('after', EPILOGUE)
    .action(boot);
}

function positive(text: string): number {
  const number = wholeNumber(text);
  if (number === 0) throw new InvalidArgumentError('Expected 1 or more.');
  return number;
}

async function boot(sequenceName: string, flags: BootFlags): Promise<void> {
  // Node would end with status 1, which blames the kernel.
  process.on('uncaughtException', (error) => {
    printNote(`origen-bench: ${error.stack}`);
    process.exit(EXIT_UNTESTED);
  });
  const { report, isCancelled } = await runBoots(sequenceName, flags);
  if (report) {
    if (flags.out && report.capture) await copyCapture(report, report.capture, flags.out);
    if (flags.json) printJson({ ...report, ...(isCancelled && { cancelled: true }) });
    else printBootReport(report, flags.repeat);
    for (const problem of report.problems) printNote(problem);
    process.exitCode = BOOT_EXIT_STATUSES[report.outcome];
  }
  if (!isCancelled) return;
  if (!report && flags.json) printJson({ error: 'Cancelled.', cancelled: true });
  printNote('Cancelled.');
  process.exitCode = EXIT_CANCELLED;
}

async function runBoots(sequenceName: string, flags: BootFlags) {
  const target = parseConsoleTarget(flags.target);
  const profile = await loadConsoleProfile(target, flags);
  const loaded = await loadSequence(sequenceName, flags);
  const baseline = flags.baseline ? await readBaseline(flags.baseline) : undefined;
  if (flags.out) refuseIfInUse(flags.out);
  await checkSequence(loaded.sequence, loaded);
  const { reset } = flags;
  const sequence = reset === undefined ? loaded.sequence : withResetCommand(loaded.sequence, reset);

  const signal = interruptSignal();
  const session = await openSession(target, profile, flags);
  const narrator = narrateBoots(session, flags);
  let report = null as BootReport | null;
  try {
    await testBoots(session, sequence, {
      ...narrator,
      sequenceFolder: loaded.sequenceFolder,
      // The user has typed the reset command, which is consent enough.
      allowedHostCommands: [...loaded.allowedHostCommands, ...(reset ? [reset] : [])],
      prompts: profile?.console,
      password: process.env.ORIGEN_BENCH_PASSWORD,
      dataFolder: defaultDataFolder(),
      header: {
        origin: target.kind === 'sim' ? 'simulated' : 'live',
        target: consoleAddress(target),
        profile,
      },
      repeat: flags.repeat,
      silenceMs: flags.silence * MS_PER_SECOND,
      timeoutMs: flags.timeout * MS_PER_SECOND,
      isStrict: flags.strict,
      baseline,
      signal,
      onReport(latest) {
        report = latest;
        narrator.onReport(latest);
      },
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await session.close();
  }
  return { report, isCancelled: signal.aborted };
}

async function copyCapture(report: BootReport, capture: string, out: string): Promise<void> {
  try {
    await writeOutput(out, await readFile(capture, 'utf8'));
    report.capture = out;
  } catch (error) {
    report.problems.push(messageOf(error));
  }
}
