import type { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Client, ClientChannel, ClientErrorExtensions } from 'ssh2';
import { withResolvers } from '#core/base/with-resolvers';
import { UserError } from '#core/base/errors';
import { formatBytes, formatDuration, MIB, US_PER_MS } from '#core/base/units';
import { ByteLines } from '../agent/byte-lines';
import { settlesWithin, untilAborted } from '../../waiting';
import {
  shellQuote,
  type BoardShell,
  type CommandOptions,
  type CommandResult,
  type RemoteProcess,
} from '../shell';
import { packCommand, PID_LINE } from './remote-command';

const DEFAULT_DEADLINE_MS = 60_000;
const MAX_OUTPUT_BYTES = 64 * MIB;
/** How long a program gets to take the end of its input as a hint, and then to obey a signal. */
const END_OF_INPUT_PATIENCE_MS = 500;
const SIGNAL_PATIENCE_MS = 5000;
const SIGNALLED_EXIT = 128;
const UNKNOWN_EXIT = 255;

interface Execution {
  channel: ClientChannel;
  /** Known once the command has started. */
  pid?: number;
  exited: Promise<number>;
}

/** Runs each command in an ssh channel of its own. remote-command.ts wraps it to report its pid. */
export class SshShell implements BoardShell {
  readonly link = 'ssh';
  private readonly ending = withResolvers<Error | null>();
  readonly closed = this.ending.promise;
  private readonly gone = new AbortController();

  constructor(
    private readonly client: Client,
    private readonly address: string,
  ) {
    client.on('error', (error: Error & ClientErrorExtensions) => {
      if (error.level === 'agent') return;
      this.lose(error.level === 'client-timeout' ? 'the board stopped answering' : error.message);
    });
    client.on('end', () => this.lose('the board closed it'));
    client.on('close', () => this.lose('the board closed it'));
  }

  async run(command: string, options: CommandOptions = {}): Promise<CommandResult> {
    const { exitCode, output } = await this.exchange(command, new Uint8Array(), options);
    return { exitCode, output: output.toString().replaceAll('\r\n', '\n') };
  }

  async start(command: string, onLine: (line: string) => void): Promise<RemoteProcess> {
    const lines = new ByteLines(onLine);
    const execution = await this.execute(command, (data) => lines.push(data));
    const exited = execution.exited.finally(() => lines.end());
    exited.catch(() => undefined);
    return {
      exited,
      writeLine(line) {
        if (execution.channel.writable) execution.channel.write(`${line}\n`);
      },
      stop: () => this.terminate(execution),
    };
  }

  /** The file is read back, which needs neither SFTP nor a checksum tool on the board. */
  async upload(path: string, content: Uint8Array, options: CommandOptions = {}): Promise<void> {
    const file = shellQuote(path);
    const { exitCode, output } = await this.exchange(
      `cat >${file} && cat ${file}`,
      content,
      options,
    );
    if (exitCode === 0 && output.equals(content)) return;
    await this.run(`rm ${file}`);
    const cause = exitCode === 0 ? 'it read back differently' : output.toString().trim();
    throw new UserError(`Cannot write ${path} on the board: ${cause}.`);
  }

  async close(): Promise<void> {
    if (this.gone.signal.aborted) return;
    this.ending.resolve(null);
    this.gone.abort(new UserError(`The ssh link to ${this.address} was closed.`));
    const closed = new Promise<void>((resolve) => this.client.once('close', resolve));
    this.client.end();
    await settlesWithin(closed, END_OF_INPUT_PATIENCE_MS);
    // ssh2's destroy() skips a socket that has been ended, which a dead board then keeps open.
    (this.client as Client & { _sock?: Socket })._sock?.destroy();
  }

  private lose(cause: string): void {
    if (this.gone.signal.aborted) return;
    const error = new UserError(`The ssh link to ${this.address} was lost: ${cause}.`, 'link-lost');
    this.ending.resolve(error);
    this.gone.abort(error);
    this.client.destroy();
  }

  private async exchange(command: string, input: Uint8Array, options: CommandOptions) {
    const { deadlineMs = DEFAULT_DEADLINE_MS, signal } = options;
    signal?.throwIfAborted();
    const limit = new AbortController();
    const exceed = (what: string) =>
      limit.abort(new UserError(`A command on the board ${what}: ${command}`));
    const timer = setTimeout(() => {
      exceed(`did not finish within ${formatDuration(deadlineMs * US_PER_MS)}`);
    }, deadlineMs);

    const chunks: Buffer[] = [];
    let bytes = 0;
    const starting = this.execute(command, (data) => {
      bytes += data.length;
      if (bytes <= MAX_OUTPUT_BYTES) chunks.push(data);
      else exceed(`printed more than ${formatBytes(MAX_OUTPUT_BYTES)}`);
    });
    const finishing = starting.then(({ channel, exited }) => {
      channel.end(input);
      return exited;
    });
    try {
      const exitCode = await untilAborted(untilAborted(finishing, limit.signal), signal);
      return { exitCode, output: Buffer.concat(chunks) };
    } catch (error) {
      // The caller is not kept waiting, since the board may be what is stuck.
      starting.then((execution) => this.terminate(execution)).catch(() => undefined);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private execute(command: string, onData: (data: Buffer) => void): Promise<Execution> {
    const { request, input } = packCommand(command);
    const opening = new Promise<Execution>((resolve, reject) => {
      this.gone.signal.throwIfAborted();
      this.client.exec(request, (error, channel) => {
        if (error) {
          reject(new UserError(`${this.address} would not run a command: ${error.message}.`));
          return;
        }
        if (input) channel.write(input);
        resolve(this.attend(channel, onData));
      });
    });
    return untilAborted(opening, this.gone.signal);
  }

  private attend(channel: ClientChannel, onData: (data: Buffer) => void): Execution {
    const exit = withResolvers<number>();
    const execution: Execution = { channel, exited: untilAborted(exit.promise, this.gone.signal) };
    execution.exited.catch(() => undefined);

    let preface = '';
    let complaints = '';
    channel.stderr.on('data', (data: Buffer) => (complaints += data.toString()));
    channel.on('data', (data: Buffer) => {
      if (execution.pid !== undefined) return onData(data);
      preface += data.toString('latin1');
      const match = PID_LINE.exec(preface);
      if (!match) return;
      execution.pid = Number(match[1]);
      onData(Buffer.from(preface.slice(match.index + match[0].length), 'latin1'));
    });
    // Writing to a program that has ended is no fault; its exit code tells the rest.
    channel.on('error', () => undefined);
    channel.on('close', (code?: number | null, signal?: NodeJS.Signals) => {
      // The command never started: a syntax error, or an account without a shell.
      if (execution.pid === undefined) onData(Buffer.from(preface + complaints));
      exit.resolve(code ?? (signal ? SIGNALLED_EXIT + constants.signals[signal] : UNKNOWN_EXIT));
    });
    return execution;
  }

  /** Servers may ignore ssh's own signal request, so a second command does the killing. */
  private async terminate(execution: Execution): Promise<void> {
    execution.channel.end();
    if (await settlesWithin(execution.exited, END_OF_INPUT_PATIENCE_MS)) return;
    for (const signal of ['TERM', 'KILL']) {
      const { pid } = execution;
      if (pid !== undefined) {
        this.execute(`kill -${signal} -${pid} || kill -${signal} ${pid}`, () => undefined).catch(
          () => undefined,
        );
      }
      if (await settlesWithin(execution.exited, SIGNAL_PATIENCE_MS)) return;
    }
    execution.channel.close();
  }
}
