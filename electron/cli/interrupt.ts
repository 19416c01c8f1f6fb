const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Aborts on the first Ctrl-C, so that the command can tidy up. A second one ends the process. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  const onSignal = () => {
    for (const name of SIGNALS) process.off(name, onSignal);
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return controller.signal;
}

/** Does the work. If a signal is about to end the process meanwhile, `tidy` runs first. */
export async function tidyIfKilled<Result>(
  tidy: () => void,
  work: () => Promise<Result>,
): Promise<Result> {
  const stopListening = () => {
    for (const name of SIGNALS) process.off(name, onSignal);
  };
  const onSignal = (name: NodeJS.Signals) => {
    // Another listener means that the command ends in its own time, and so finishes the work.
    if (process.listenerCount(name) > 1) return;
    tidy();
    stopListening();
    process.kill(process.pid, name);
  };
  for (const name of SIGNALS) process.prependListener(name, onSignal);
  try {
    return await work();
  } finally {
    stopListening();
  }
}
