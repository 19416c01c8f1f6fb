import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { withResolvers } from '#core/base/with-resolvers';
import { UserError } from '#core/base/errors';
import { US_PER_MS, US_PER_SECOND } from '#core/base/units';
import { untilAborted } from '../../waiting';
import { shellQuote, type BoardShell, type RemoteProcess } from '../shell';
import {
  DEFAULT_LEASE_SECONDS,
  type AgentOptions,
  type BoardAgent,
  type BoardTime,
  type JobResult,
  type PollOptions,
} from './board-agent';
import { NO_GROUP_EXIT, shellAgentScript } from './shell-agent-script';

const ROUND_MS = 50;
/** Streams are read beside the script's own loop, so they get this long to catch up with it. */
const STREAM_LAG_MS = 150;
/** A stream that never pauses is waited for no longer than this. */
const MAX_CATCH_UP_US = 2 * US_PER_SECOND;
/** /proc/uptime rounds down to this. */
const UPTIME_STEP_US = 10 * US_PER_MS;

interface PolledFile {
  path: string;
  options: PollOptions;
  onText: (text: string, readUs: number) => void;
  lines: string[];
  text: string | null;
  dueUs: number;
}

/** One word of a request, which must stay on one line. */
function word(text: string): string {
  return shellQuote(text).replaceAll('\n', `'"$newline"'`);
}

function describeExit(exitCode: number): string {
  if (exitCode !== NO_GROUP_EXIT) return 'The shell that watched the board has ended.';
  return 'The agent cannot run on this board, and watching it from a shell needs "setsid" there.';
}

function hostUs(): number {
  return performance.now() * US_PER_MS;
}

/**
 * Watches a board with nothing but its shell, on any Linux machine. It needs a link that loses
 * nothing, and its clock is /proc/uptime, which counts in steps of 10 ms.
 */
export class ShellAgent implements BoardAgent {
  private readonly ending = new AbortController();
  readonly ended = this.ending.signal;
  private process!: RemoteProcess;
  private lastId = 0;
  private readonly lineHandlers = new Map<number, (line: string) => void>();
  private readonly replyHandlers = new Map<number, (value: number) => void>();
  private readonly files = new Map<number, PolledFile>();
  /** Lines of streams wait for the next reading of the clock, which is surely later than they. */
  private readonly unstamped: ((readUs: number) => void)[] = [];
  private streamedLines = 0;
  private nowUs = 0;

  private constructor(private readonly onRound: AgentOptions['onRound']) {}

  static async start(shell: BoardShell, options: AgentOptions): Promise<ShellAgent> {
    const agent = new ShellAgent(options.onRound);
    const script = shellAgentScript(options.leaseSeconds ?? DEFAULT_LEASE_SECONDS);
    agent.process = await shell.start(script, (line) => agent.receive(line));
    agent.process.exited.then(
      (exitCode) => agent.ending.abort(new UserError(describeExit(exitCode))),
      (error: unknown) => agent.ending.abort(error),
    );
    await agent.round(false);
    agent.keepPolling().catch((error: unknown) => agent.ending.abort(error));
    return agent;
  }

  async follow(path: string, kind: string, onLine: (line: string, readUs: number) => void) {
    const status = await this.ask((id) => {
      this.lineHandlers.set(id, (line) => {
        this.streamedLines++;
        this.unstamped.push((readUs) => onLine(line, readUs));
      });
      return `follow ${id} ${word(path)} ${kind}`;
    });
    return status === 0;
  }

  async poll(path: string, options: PollOptions, onText: PolledFile['onText']): Promise<void> {
    const id = ++this.lastId;
    const file: PolledFile = { path, options, onText, lines: [], text: null, dueUs: 0 };
    this.files.set(id, file);
    this.lineHandlers.set(id, (line) => file.lines.push(`${line}\n`));
    await this.round(false);
  }

  async run(command: string, onLine?: (line: string) => void): Promise<JobResult> {
    const id = ++this.lastId;
    const endMark = randomUUID();
    const exit = withResolvers<number>();
    this.lineHandlers.set(id, (line) => {
      const [text = '', exitCode] = line.split(endMark);
      if (text || exitCode === undefined) onLine?.(text);
      if (exitCode !== undefined) exit.resolve(Number(exitCode));
    });
    const startUs = await this.readClock();
    this.process.writeLine(`run ${id} ${word(command)} ${endMark}`);
    const exitCode = await untilAborted(exit.promise, this.ended);
    this.lineHandlers.delete(id);
    return { exitCode, startUs, endUs: await this.readClock() };
  }

  async wait(durationUs: number): Promise<JobResult> {
    const startUs = await this.readClock();
    await this.pause(durationUs / US_PER_MS);
    return { exitCode: 0, startUs, endUs: await this.readClock() };
  }

  async undoAtEnd(command: string): Promise<void> {
    await this.ask((id) => `undo=${word(`${command}\n`)}$undo; stamp reply ${id}`);
  }

  async sync(): Promise<BoardTime> {
    const giveUpUs = hostUs() + MAX_CATCH_UP_US;
    for (let seen = -1; this.streamedLines > seen && hostUs() < giveUpUs;) {
      seen = this.streamedLines;
      await this.pause(STREAM_LAG_MS);
      await this.round(true);
    }
    const seconds = await this.ask((id) => `stamp reply ${id} "$(date +%s)"`);
    return { nowUs: this.nowUs, wallClockUs: seconds * US_PER_SECOND };
  }

  async stop(): Promise<void> {
    this.ending.abort(new UserError('Watching the board was stopped.'));
    await this.process.stop();
  }

  private async readClock(): Promise<number> {
    await this.ask((id) => `stamp reply ${id}`);
    return this.nowUs;
  }

  private pause(ms: number): Promise<void> {
    return untilAborted(sleep(ms, undefined, { signal: this.ended }), this.ended);
  }

  private ask(request: (id: number) => string): Promise<number> {
    const id = ++this.lastId;
    const reply = withResolvers<number>();
    this.replyHandlers.set(id, reply.resolve);
    this.process.writeLine(request(id));
    return untilAborted(reply.promise, this.ended);
  }

  private async keepPolling(): Promise<never> {
    for (;;) {
      await this.pause(ROUND_MS);
      await this.round(false);
    }
  }

  private async round(everything: boolean): Promise<void> {
    const requests = ['renew'];
    for (const [id, file] of this.files) {
      if (!everything && hostUs() < file.dueUs) continue;
      file.dueUs = hostUs() + file.options.intervalMs * US_PER_MS;
      requests.push(`poll ${id} ${word(file.path)} ${word(file.options.linePrefix ?? '')}`);
    }
    await this.ask((id) => [...requests, `stamp reply ${id}`].join('; '));
    this.onRound(this.nowUs);
  }

  /** "line ID TEXT", or "reply" or "polled", then "ID UPTIME VALUE". */
  private receive(message: string): void {
    const [, kind, idText, rest = ''] = /^(line|reply|polled) (\d+) (.*)$/s.exec(message) ?? [];
    const id = Number(idText);
    if (kind === 'line') return this.lineHandlers.get(id)?.(rest);
    if (!kind) return;

    const [uptime, value] = rest.split(' ');
    const boardUs = uptime ? Number(uptime) * US_PER_SECOND + UPTIME_STEP_US : hostUs();
    this.nowUs = Math.max(this.nowUs, boardUs);
    for (const deliver of this.unstamped.splice(0)) deliver(this.nowUs);
    this.replyHandlers.get(id)?.(Number(value));
    this.replyHandlers.delete(id);
    const file = this.files.get(id);
    if (!file) return;
    const text = file.lines.splice(0).join('');
    if (text !== file.text) file.onText(text, this.nowUs);
    file.text = text;
  }
}
