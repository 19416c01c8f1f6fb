/** Set by the command line, which then reports a failure to start itself. */
export const LAUNCHED_VARIABLE = 'ORIGEN_BENCH_LAUNCHED';

/** The desktop front prints this once its window shows the workbench. */
export const READY_LINE = 'origen-bench: window ready';
