import type { LineSettings, ModemLines } from '#core/formats/line-settings';
import type { ConsoleProblem } from '#core/reading/console/status';

/** A link calls none of these before it has been handed over, nor after `close`. */
export interface LinkEvents {
  /** The bytes are the receiver's to keep. */
  onData(bytes: Uint8Array): void;
  /** Takes the place of the link's earlier warnings. */
  onWarnings(warnings: ConsoleProblem[]): void;
  /** Called at most once. The session then closes the link. */
  onLost(problem: ConsoleProblem): void;
}

/** One connection to a console. It is never reopened, so nothing written to it can be replayed. */
export interface ConsoleLink {
  readonly warnings?: ConsoleProblem[];
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  /** A link leaves out those of the following that it cannot do. */
  setPaused?(paused: boolean): void;
  sendBreak?(): Promise<void>;
  setModemLines?(lines: ModemLines): Promise<void>;
  applySettings?(settings: LineSettings): Promise<void>;
}

/**
 * @param signal Aborted when the session closes.
 * @throws ConsoleError, which names the cause and the remedy.
 */
export type OpenLink = (
  settings: LineSettings,
  events: LinkEvents,
  signal: AbortSignal,
) => Promise<ConsoleLink>;

/** As long as tcsendbreak() holds the line. */
export const BREAK_MS = 250;
