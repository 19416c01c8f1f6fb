/** The desktop window cannot open. The message completes "It cannot open because ...". */
export class NoWindow extends Error {
  /** @param remedy Lines that tell the user how to get the window. Commands are indented. */
  constructor(
    cause: string,
    readonly remedy: string[] = [],
  ) {
    super(cause);
  }
}
