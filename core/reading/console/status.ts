import { UserError, type PortProblemCode } from '../../base/errors';
import type { LineSettings, ModemLines } from '../../formats/line-settings';

export interface ConsoleProblem {
  code: PortProblemCode;
  /** Whole sentences, both of them. */
  cause: string;
  remedy: string;
}

export interface ConsoleStatus {
  /** "waiting" is for the adapter or the console server to come back. */
  state: 'connected' | 'waiting' | 'closed';
  /** The port's path, or the server's address. */
  name: string;
  /** Why it is not connected. Null when it is, and when it was closed on request. */
  problem: ConsoleProblem | null;
  /** What is amiss although the console goes on. */
  warnings: ConsoleProblem[];
  /** Why typing is refused for now, such as "running a command". */
  heldFor: string | null;
  settings: LineSettings;
  modemLines: ModemLines;
  logPath: string | null;
}

export interface Port {
  /** The name to open: where there is one, a name that survives replugging. */
  path: string;
  /** What that name stands for now, such as /dev/ttyUSB0. */
  device: string;
  description: string | null;
}

/** For whatever was waiting on a console that is no longer connected. */
export function linkLost({ problem }: ConsoleStatus): UserError {
  return new UserError(problem ? describeProblem(problem) : 'The console was closed.', 'link-lost');
}

export function describeProblem({ cause, remedy }: ConsoleProblem): string {
  return `${cause} ${remedy}`;
}

export class ConsoleError extends UserError {
  constructor(readonly problem: ConsoleProblem) {
    super(describeProblem(problem), problem.code);
  }
}
