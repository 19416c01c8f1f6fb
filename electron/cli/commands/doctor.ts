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

interface DoctorOptions extends TargetOptions {
  json?: boolean;
}

export function addDoctorCommand(program: Command): void {
  addTargetOptions(program.command('doctor'))
    .description('check a board against its profile, and say how to get what is missing')
    .addOption(jsonOption())
    .action(doctor);
}

async function doctor(options: DoctorOptions): Promise<void> {
  const report = await examine(options);
  if (options.json) printJson(report);
  else print(reportText(report));
  if (!report.passed) process.exitCode = EXIT_CHECK_FAILED;
}

async function examine(options: DoctorOptions): Promise<DoctorReport> {
  const library = new Library();
  if (parseTarget(options.target).kind === 'sim') {
    return simulatedReport(await library.loadProfile(options.profile));
  }
  return withBoard(options, (board, signal) => {
    const chosen = options.profile ? board.profile : undefined;
    return examineBoard(board, { chosen, library, signal, survey: board.survey }).catch(
      (error: unknown) => {
        throw signal.aborted ? new UserError('Cancelled.', 'cancelled') : error;
      },
    );
  });
}
