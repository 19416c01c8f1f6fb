import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '#core/errors';
import { US_PER_MS, US_PER_SECOND } from '#core/units';
import { deferred, untilAborted } from '../probe/waiting';
import { shellQuote, type BoardShell, type RemoteProcess } from '../shell';
import {
  DEFAULT_LEASE_SECONDS,
  type AgentOptions,
  type BoardAgent,
  type BoardTime,
  type JobResult,
  type PollOptions,
} from './agent';
import { shellAgentScript } from './shell-agent-script';

const ROUND_MS = 50;
/** Streams are read beside the script's own loop, so they get this long to catch up with it. */
const STREAM_LAG_MS = 150;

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

function hostUs(): number {
  return performance.now() * US_PER_MS;
}

/**
 * Watches a board with nothing but its shell, on any architecture. It needs a link that loses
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
  private streamedLines = 0;
  private boardMinusHostUs = 0;
  private latestUs = 0;

  private constructor(private readonly onRound: AgentOptions['onRound']) {}

  static async start(shell: BoardShell, options: AgentOptions): Promise<ShellAgent> {
    const agent = new ShellAgent(options.onRound);
    const script = shellAgentScript(options.leaseSeconds ?? DEFAULT_LEASE_SECONDS);
    agent.process = await shell.start(script, (line) => agent.receive(line));
    agent.process.exited.then(
      () => agent.ending.abort(new UserError('The shell that watched the board has ended.')),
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
        onLine(line, this.nowUs());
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
    const exit = deferred<number>();
    this.lineHandlers.set(id, (line) => {
      const [text = '', exitCode] = line.split(endMark);
      if (text || exitCode === undefined) onLine?.(text);
      if (exitCode !== undefined) exit.resolve(Number(exitCode));
    });
    const startUs = this.nowUs();
    this.process.writeLine(`run ${id} ${word(command)} ${endMark}`);
    const exitCode = await untilAborted(exit.promise, this.ended);
    this.lineHandlers.delete(id);
    return { exitCode, startUs, endUs: this.nowUs() };
  }

  async wait(durationUs: number): Promise<JobResult> {
    const startUs = this.nowUs();
    await this.pause(durationUs / US_PER_MS);
    return { exitCode: 0, startUs, endUs: this.nowUs() };
  }

  async undoAtEnd(command: string): Promise<void> {
    await this.ask((id) => `undo=${word(`${command}\n`)}$undo; stamp reply ${id}`);
  }

  async sync(): Promise<BoardTime> {
    const giveUpUs = hostUs() + 2 * US_PER_SECOND;
    for (let seen = -1; this.streamedLines > seen && hostUs() < giveUpUs;) {
      seen = this.streamedLines;
      await this.pause(STREAM_LAG_MS);
      await this.round(true);
    }
    const seconds = await this.ask((id) => `stamp reply ${id} "$(date +%s)"`);
    return { nowUs: this.nowUs(), wallClockUs: seconds * US_PER_SECOND };
  }

  async stop(): Promise<void> {
    this.ending.abort(new UserError('Watching the board was stopped.'));
    await this.process.stop();
  }

  private nowUs(): number {
    this.latestUs = Math.max(this.latestUs, hostUs() + this.boardMinusHostUs);
    return this.latestUs;
  }

  private pause(ms: number): Promise<void> {
    return untilAborted(sleep(ms, undefined, { signal: this.ended }), this.ended);
  }

  private ask(request: (id: number) => string): Promise<number> {
    const id = ++this.lastId;
    const reply = deferred<number>();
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
    this.onRound(this.nowUs());
  }

  /** "line ID TEXT", or "reply" or "polled", then "ID UPTIME VALUE". */
  private receive(message: string): void {
    const [, kind, idText, rest = ''] = /^(line|reply|polled) (\d+) (.*)$/s.exec(message) ?? [];
    const id = Number(idText);
    if (kind === 'line') return this.lineHandlers.get(id)?.(rest);
    if (!kind) return;

    const [uptime, value] = rest.split(' ');
    if (uptime) this.boardMinusHostUs = Number(uptime) * US_PER_SECOND - hostUs();
    this.replyHandlers.get(id)?.(Number(value));
    this.replyHandlers.delete(id);
    const file = this.files.get(id);
    if (!file) return;
    const text = file.lines.splice(0).join('');
    if (text !== file.text) file.onText(text, this.nowUs());
    file.text = text;
  }
}
