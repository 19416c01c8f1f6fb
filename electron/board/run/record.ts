import type { TraceWishes } from '../collectors/trace-plan';
import { withOpenInput } from '../shell';
import { runSession, type BoardSessionOptions } from './session';

export interface RecordOptions extends BoardSessionOptions {
  /** A shell command of the user's. Without one, recording goes on until the signal aborts. */
  command?: string;
  tracing?: TraceWishes;
  /** Once this resolves, the recording ends as if its command had, and takes the command with it. */
  until?: Promise<void>;
}

/** Watches a board. The exit code is null unless the command ran to its end. */
export async function recordBoard(options: RecordOptions): Promise<{ exitCode: number | null }> {
  const { command, signal, until = new Promise<void>(() => {}) } = options;
  let exitCode: number | null = null;
  await runSession(options, {
    needsNativeAgent: false,
    hasCommand: Boolean(command),
    overrides: [],
    tracing: options.tracing ?? {},
    outcomeOfAbort: command ? 'cancelled' : 'done',
    async perform({ runCommand }) {
      if (!command) return until;
      const result = await Promise.race([runCommand(withOpenInput(command)), until]);
      if (!result) return;
      ({ exitCode } = result);
      signal?.throwIfAborted();
      return { text: command, exitCode };
    },
  });
  return { exitCode };
}
