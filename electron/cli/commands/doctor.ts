import type { Command } from 'commander';
import type { DoctorReport } from '#core/analysis/doctor/report';
import { reportText } from '#core/analysis/doctor/report-text';
import { simulatedReport } from '#core/analysis/doctor/simulated';
import { UserError } from '#core/base/errors';
import { parseTarget } from '#core/formats/target';
import { examineBoard } from '#electron/board/doctor/examine';
import { Library } from '#electron/workbench/library/library';
import { jsonOption } from '../options';
import { EXIT_CHECK_FAILED, print, printJson } from '../output';
import { addTargetOptions, withBoard, type TargetOptions } from '../with-board';
import type { TreeOptions } from './check-tree';

type DoctorOptions = TargetOptions & Partial<TreeOptions>;

export function addDoctorCommand(program: Command): void {
  const command = addTargetOptions(program.command('doctor'));
  // A tree is checked with no board.
  command.options.find(({ long }) => long === '--target')?.makeOptionMandatory(false);
  command
    .description('check a board, or a device tree and config, and say how to get what is missing')
    .option('--dtb <file>', 'check this device tree, with no board')
    .option('--kernel <dir>', "your kernel tree or its O= folder, which says each node's driver")
    .option('--config <file>', 'with --kernel: its config, if it is not .config there')
    .addOption(jsonOption())
    .action(doctor);
}

async function doctor(options: DoctorOptions): Promise<void> {
  const { target, dtb, kernel, config } = options;
  if (dtb && kernel && !target) {
    return (await import('./check-tree')).checkTreeFile({ ...options, dtb, kernel });
  }
  if (!target || dtb !== undefined || (config !== undefined && !kernel)) {
    throw new UserError(
      'Give either --target, to check a board, or --dtb and --kernel, to check a device tree.',
    );
  }
  const report = await examine(options);
  if (options.json) printJson(report);
  else print(reportText(report));
  if (!report.passed) process.exitCode = EXIT_CHECK_FAILED;
}

async function examine(options: DoctorOptions): Promise<DoctorReport> {
  const library = new Library();
  const { kernel, config } = options;
  if (parseTarget(options.target).kind === 'sim') {
    if (kernel) throw new UserError('The simulator has no device tree to check against --kernel.');
    return simulatedReport(await library.loadProfile(options.profile));
  }
  const checker = kernel
    ? await (await import('./check-tree')).openTreeChecker({ kernel, config })
    : undefined;
  return withBoard(options, (board, signal) => {
    const chosen = options.profile ? board.profile : undefined;
    return examineBoard(board, {
      chosen,
      library,
      signal,
      survey: board.survey,
      checkSource: checker?.checkSource,
    }).catch((error: unknown) => {
      throw signal.aborted ? new UserError('Cancelled.', 'cancelled') : error;
    });
  });
}
