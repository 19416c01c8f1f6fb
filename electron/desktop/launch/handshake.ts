/** Set by the command line, which then reports a failure to start itself. */
export const LAUNCHED_VARIABLE = 'ORIGEN_BENCH_LAUNCHED';

/** The variable's value: open a window, or ask the instance that is running to quit. */
export type LaunchRequest = 'open' | 'quit';

/** Undefined when the desktop front was started by a click. */
export function launchRequest(): LaunchRequest | undefined {
  const value = process.env[LAUNCHED_VARIABLE];
  if (!value) return undefined;
  return value === 'quit' ? 'quit' : 'open';
}

/** The desktop front prints this once its window shows the workbench. */
export const READY_LINE = 'origen-bench: window ready';
