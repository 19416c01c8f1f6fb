export interface CommandResult {
  exitCode: number;
  /** Standard output and standard error together, with "\n" line ends. */
  output: string;
}

export interface CommandOptions {
  deadlineMs?: number;
  signal?: AbortSignal;
}

/** A program that is running on the board and talks in lines of printable ASCII. */
export interface RemoteProcess {
  writeLine(line: string): void;
  /** Resolves with its exit code; rejects when the link is lost first. */
  readonly exited: Promise<number>;
  /** Ends it, by force if need be, and resolves once the shell is free again. */
  stop(): Promise<void>;
}

/** A shell on a board. Everything that probes a board asks for this, and ssh or a UART provides it. */
export interface BoardShell {
  /**
   * A serial shell runs one command at a time, takes lines of at most 255 characters, and can
   * lose a line to noise or a kernel message. What must be exact carries its own checksum.
   */
  readonly link: 'ssh' | 'serial';
  /** Resolves with the cause when the link is lost, and with null after `close`. */
  readonly closed: Promise<Error | null>;
  run(command: string, options?: CommandOptions): Promise<CommandResult>;
  start(command: string, onLine: (line: string) => void): Promise<RemoteProcess>;
  /** Writes a file on the board, and resolves only once its checksum matches. */
  upload(path: string, content: Uint8Array, options?: CommandOptions): Promise<void>;
  close(): Promise<void>;
}

/** Makes any text one literal word of a POSIX shell command. */
export function shellQuote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/**
 * Gives a command an input that stays open and empty, since kmscube and its kind stop when theirs
 * ends. The input is a pipe, opened again for writing too, so that it never loses its last writer.
 */
export function withOpenInput(command: string): string {
  return `: | sh -c ${shellQuote(command)} 0<>/proc/self/fd/0`;
}
