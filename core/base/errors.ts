/** What can be wrong with a console's port. Its status shows these, and its errors carry them. */
export type PortProblemCode =
  | ('port-missing' | 'port-busy' | 'port-shared' | 'no-permission' | 'cannot-open')
  | ('link-lost' | 'wrong-baud' | 'log-failed' | 'settings-ignored');

type LoginCode = 'login-refused' | 'password-needed' | 'passphrase-needed';
type HostKeyCode = 'unknown-host-key' | 'changed-host-key';
type ConsoleCode = 'not-connected' | 'console-held' | 'not-supported';
type BoardCode = 'no-prompt' | 'no-answer' | 'at-uboot' | 'kernel-panic' | 'board-restarted';
type StepCode = 'deadline' | 'step-failed' | 'command-not-run' | 'autoboot-missed';
type TransferCode = 'no-route' | 'cannot-listen' | 'transfer-failed';
type ConsentCode = 'host-command-refused' | 'needs-fault-consent';
type CallCode = 'cancelled' | 'capture-closed' | 'offline';
type FileCode = 'device-tree-blob';
/** The system's own name for why a file could not be used: "ENOENT". */
export type Errno = `E${string}`;

export type ErrorCode =
  | PortProblemCode
  | (LoginCode | HostKeyCode | ConsoleCode | BoardCode | StepCode | TransferCode)
  | (ConsentCode | CallCode | FileCode | Errno);

/** What a caller needs for a remedy. It is never cut out of the message. */
export interface ErrorDetails {
  /** The option that applies the remedy. Only the command line names it. */
  flag?: string;
  /** The host key that was refused. */
  fingerprint?: string;
  /** The board also takes a password, so an empty passphrase passes over the locked key. */
  takesPassword?: boolean;
}

/** A failure that the user can act on. Its message is shown as it is, with no stack trace. */
export class UserError extends Error {
  /** @param code Set where a caller may offer a remedy, such as trusting a host key. */
  constructor(
    message: string,
    readonly code?: ErrorCode,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): boolean {
  return error instanceof UserError && codes.some((code) => code === error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
