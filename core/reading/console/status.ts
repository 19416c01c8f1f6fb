import { z } from 'zod';
import { PORT_PROBLEMS, UserError } from '../../base/errors';
import { lineSettingsSchema, modemLinesSchema } from '../../formats/line-settings';

export const consoleProblemSchema = z.object({
  code: z.enum(PORT_PROBLEMS),
  /** Whole sentences, both of them. */
  cause: z.string(),
  remedy: z.string(),
});

export type ConsoleProblem = z.output<typeof consoleProblemSchema>;

export const consoleStatusSchema = z.object({
  /** "waiting" is for the adapter or the console server to come back. */
  state: z.enum(['connected', 'waiting', 'closed']),
  /** The port's path, or the server's address. */
  name: z.string(),
  /** Why it is not connected. Null when it is, and when it was closed on request. */
  problem: consoleProblemSchema.nullable(),
  /** What is amiss although the console goes on. */
  warnings: z.array(consoleProblemSchema),
  /** Why typing is refused for now, such as "running a command". */
  heldFor: z.string().nullable(),
  settings: lineSettingsSchema,
  modemLines: modemLinesSchema,
  logPath: z.string().nullable(),
});

export type ConsoleStatus = z.output<typeof consoleStatusSchema>;

export const portSchema = z.object({
  /** The name to open: where there is one, a name that survives replugging. */
  path: z.string(),
  /** What that name stands for now, such as /dev/ttyUSB0. */
  device: z.string(),
  description: z.string().nullable(),
});

export type Port = z.output<typeof portSchema>;

export function describeProblem({ cause, remedy }: ConsoleProblem): string {
  return `${cause} ${remedy}`;
}

export class ConsoleError extends UserError {
  constructor(readonly problem: ConsoleProblem) {
    super(describeProblem(problem), problem.code);
  }
}
