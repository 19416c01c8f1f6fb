/** A failure that the user can act on. Its message is shown as it is, with no stack trace. */
export class UserError extends Error {
  /** @param code Set where a caller may offer a remedy, such as trusting a host key. */
  constructor(
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
