/** A call that the simulated kernel refuses. A step reports it as its result and the run goes on. */
export class KernelError extends Error {
  /** @param errno Its name, such as "ENOMEM". */
  constructor(readonly errno: string) {
    super(errno);
  }
}

/** Unwinds whatever was running when the board stopped. */
export class BoardHalted extends Error {}
