import { withResolvers } from '#core/base/with-resolvers';
import { errnoName } from '#core/base/errno';
import { UserError } from '#core/base/errors';
import { NS_PER_US } from '#core/reading/time';
import { formatBytes, KIB } from '#core/base/units';
import {
  DEFAULT_LEASE_SECONDS,
  type AgentOptions,
  type BoardAgent,
  type BoardTime,
  type JobResult,
  type PollOptions,
} from './board-agent';
import { ByteLines } from './byte-lines';
import type { BoardShell, RemoteProcess } from '../shell';
import { installAgent } from './install';
import { AgentLink, TICK_MS } from './agent-link';
import { settlesWithin, untilAborted } from '../../waiting';
import type { Message } from './wire';

const MAX_TEXT_BYTES = 127 * KIB;
/** On a UART, about half a second of output: enough to keep it busy, and replies are not held up. */
const WINDOW_LINES = { ssh: 1024, serial: 32 };
/** In the middle of a step the agent cannot hear us, and is then interrupted. */
const QUIT_PATIENCE_MS = 2000;
const LAST_OF_A_ROUND = new Set(['round', 'done', 'exit']);
const KILLED_EXIT = 137;
const BUS_ERROR_EXIT = 135;

/** What one operation of the agent gave. A refusal by the kernel is a result like any other. */
export interface OperationResult {
  error: string | null;
  startUs: number;
  endUs: number;
  /** Trailing zeros are left out. */
  results: number[];
}

/** The agent on a board: it makes kernel calls, and watches files between them. */
export class NativeAgent implements BoardAgent {
  private readonly ending = new AbortController();
  readonly ended = this.ending.signal;
  private readonly link: AgentLink;
  private process: RemoteProcess | undefined;
  private lastId = 0;
  private readonly handlers = new Map<number, (message: Message, timeUs: number) => void>();
  /** The last line that was not the agent's: the shell's complaint, if it could not start. */
  private strayLine = '';

  private constructor(
    private readonly shell: BoardShell,
    private readonly onRound: AgentOptions['onRound'],
    /** Where other programs can be put and run. */
    readonly scratchFolder: string,
  ) {
    this.link = new AgentLink({
      writeLine: (line) => this.process?.writeLine(line),
      windowLines: WINDOW_LINES[shell.link],
      onMessage: (message) => this.receive(message),
      onSilence: () => this.ending.abort(new UserError('The board stopped answering.')),
    });
  }

  static async start(shell: BoardShell, options: AgentOptions): Promise<NativeAgent> {
    const { leaseSeconds = DEFAULT_LEASE_SECONDS, signal } = options;
    const { program, scratchFolder, removeCommand } = await installAgent(
      shell,
      leaseSeconds,
      signal,
    );
    const agent = new NativeAgent(shell, options.onRound, scratchFolder);
    try {
      await agent.launch(`${program} ${leaseSeconds} ${WINDOW_LINES[shell.link]}`);
      await untilAborted(agent.run(removeCommand), signal);
    } catch (error) {
      await agent.stop();
      await shell.run(removeCommand).catch(() => undefined);
      throw error;
    }
    return agent;
  }

  /** Runs one of the operations in probe/src, whose comments give its numbers and text. */
  async call(op: string, values: number[] = [], text = ''): Promise<OperationResult> {
    this.ended.throwIfAborted();
    if (Buffer.byteLength(text) > MAX_TEXT_BYTES) {
      throw new UserError(`A command may be ${formatBytes(MAX_TEXT_BYTES)} long at most.`);
    }
    const reply = await untilAborted(this.link.request(op, values, text), this.ended);
    const [errno = 0, startNs = 0, durationNs = 0, ...results] = reply.values;
    return {
      error: errno ? errnoName(errno) : null,
      startUs: startNs / NS_PER_US,
      endUs: (startNs + durationNs) / NS_PER_US,
      results,
    };
  }

  async follow(path: string, kind: string, onLine: (line: string, readUs: number) => void) {
    let readUs = 0;
    const lines = new ByteLines((line) => onLine(line, readUs));
    const id = this.listen((message, timeUs) => {
      readUs = timeUs;
      lines.push(message.text);
    });
    const { error } = await this.call('follow', [id, Number(kind === 'log')], path);
    return error === null;
  }

  async poll(path: string, options: PollOptions, onText: (text: string, readUs: number) => void) {
    let content = Buffer.alloc(0);
    const id = this.listen(({ values: [, , front = 0, back = 0], text }, timeUs) => {
      const end = content.subarray(content.length - back);
      content = Buffer.concat([content.subarray(0, front), text, end]);
      onText(content.toString(), timeUs);
    });
    const values = [id, options.intervalMs, Number(options.afterSteps ?? false)];
    await this.demand('poll', values, `${path}\0${options.linePrefix ?? ''}`);
  }

  run(command: string, onLine?: (line: string) => void): Promise<JobResult> {
    return this.job('command', [], command, onLine);
  }

  wait(durationUs: number): Promise<JobResult> {
    return this.job('wait', [Math.round(durationUs * NS_PER_US)], '');
  }

  async undoAtEnd(command: string): Promise<void> {
    await this.demand('undo', [], command);
  }

  async sync(): Promise<BoardTime> {
    const { endUs, results } = await this.demand('sync');
    return { nowUs: endUs, wallClockUs: (results[0] ?? 0) / NS_PER_US };
  }

  async stop(): Promise<void> {
    const wasRunning = !this.ended.aborted;
    this.ending.abort(new UserError('The agent was stopped.'));
    if (!this.process) return;
    if (wasRunning) {
      this.link.quit();
      await settlesWithin(this.process.exited, QUIT_PATIENCE_MS);
    }
    await this.process.stop().catch(() => undefined);
  }

  private async launch(command: string): Promise<void> {
    this.process = await this.shell.start(command, (line) => {
      if (this.ended.aborted) return;
      try {
        if (!this.link.receive(line) && /^[^#\s]/.test(line)) this.strayLine = line;
      } catch (error) {
        this.ending.abort(error);
      }
    });
    this.process.exited.then(
      (exitCode) => this.ending.abort(new UserError(this.describeExit(exitCode))),
      (error: unknown) => this.ending.abort(error),
    );
    const ticker = setInterval(() => this.link.tick(), TICK_MS);
    this.ended.addEventListener('abort', () => clearInterval(ticker));
  }

  private describeExit(exitCode: number): string {
    if (exitCode === KILLED_EXIT) {
      return 'The agent was killed, most likely because the board ran out of memory.';
    }
    if (exitCode === BUS_ERROR_EXIT) {
      return 'The agent got a bus error: a driver would not supply a page of a mapping.';
    }
    const complaint = this.strayLine ? `: ${this.strayLine}` : '';
    return `The agent ended early, with exit code ${exitCode}${complaint}.`;
  }

  /** For operations that are not the workload's, where a refusal ends the run. */
  private async demand(op: string, values: number[] = [], text = ''): Promise<OperationResult> {
    const result = await this.call(op, values, text);
    if (result.error) throw new UserError(`The agent's "${op}" failed with ${result.error}.`);
    return result;
  }

  private async job(op: string, values: number[], text: string, onLine?: (line: string) => void) {
    const exit = withResolvers<{ exitCode: number; endUs: number }>();
    const lines = new ByteLines((line) => onLine?.(line));
    const id = this.listen((message, endUs) => {
      if (message.kind !== 'exit') return lines.push(message.text);
      lines.end();
      this.handlers.delete(id);
      exit.resolve({ exitCode: message.values[2] ?? 0, endUs });
    });
    const { startUs } = await this.demand(op, [id, ...values], text);
    return { startUs, ...(await untilAborted(exit.promise, this.ended)) };
  }

  private listen(handler: (message: Message, timeUs: number) => void): number {
    this.handlers.set(++this.lastId, handler);
    return this.lastId;
  }

  private receive(message: Message): void {
    const [id = 0, timeNs = 0] = message.values;
    const timeUs = timeNs / NS_PER_US;
    if (message.kind !== 'done') this.handlers.get(id)?.(message, timeUs);
    if (LAST_OF_A_ROUND.has(message.kind)) this.onRound(timeUs);
  }
}
