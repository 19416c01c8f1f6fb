export interface PollOptions {
  intervalMs: number;
  /** Read after every step as well, so that the step's effect is known exactly. */
  afterSteps?: boolean;
  /** Only the lines that start with this are sent. */
  linePrefix?: string;
}

export interface JobResult {
  exitCode: number;
  startUs: number;
  endUs: number;
}

export interface BoardTime {
  nowUs: number;
  wallClockUs: number;
}

export interface AgentOptions {
  /** Called whenever all that the board had read by that moment has been passed on. */
  onRound: (timeUs: number) => void;
  /** The board cleans up by itself once it has heard nothing for this long. */
  leaseSeconds?: number;
  signal?: AbortSignal;
}

export const DEFAULT_LEASE_SECONDS = 30;

/**
 * Our one process on a board, through which everything there is read and changed: the agent, or a
 * shell script where the agent cannot run. Its times are those of the board's monotonic clock.
 */
export interface BoardAgent {
  /** Aborts, with the cause, when the agent ends or the link is lost. Calls then reject. */
  readonly ended: AbortSignal;
  /** A log is followed from its end, a trace from its start. False if it cannot be opened. */
  follow(
    path: string,
    kind: 'log' | 'trace',
    onLine: (line: string, readUs: number) => void,
  ): Promise<boolean>;
  /** Passes on a file's text at first, and then whenever it has changed. */
  poll(
    path: string,
    options: PollOptions,
    onText: (text: string, readUs: number) => void,
  ): Promise<void>;
  /** Whatever the command leaves running is ended along with the agent. */
  run(command: string, onLine?: (line: string) => void): Promise<JobResult>;
  wait(durationUs: number): Promise<JobResult>;
  /** The board runs these when the agent ends, however it does, the latest first. */
  undoAtEnd(command: string): Promise<void>;
  /** Resolves once everything that is watched has been read afresh. */
  sync(): Promise<BoardTime>;
  /** Resolves once the board has cleaned up, or can no longer be asked to. */
  stop(): Promise<void>;
}

export async function succeeds(agent: BoardAgent, command: string): Promise<boolean> {
  return (await agent.run(command)).exitCode === 0;
}
