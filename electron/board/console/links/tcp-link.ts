import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LineSettings, ModemLines } from '#core/formats/line-settings';
import { ConsoleError, type ConsoleProblem } from '#core/reading/console/status';
import { messageOf, UserError } from '#core/base/errors';
import { consoleAddress, type TargetOf } from '#core/formats/target';
import { errorCode } from '../../../files/file-errors';
import { localNetworkHint } from '../../local-network-hint';
import { Changes } from '../changes';
import { BREAK_MS, type ConsoleLink, type LinkEvents, type OpenLink } from '../console-link';
import { Telnet } from './telnet';

type Address = TargetOf<'tcp'>;

const CONNECT_TIMEOUT_MS = 10_000;
const KEEP_ALIVE_MS = 10_000;
/** A raw server in front of a silent board never shows what it is, so the wait needs an end. */
const NEGOTIATION_MS = 3000;
/** A server that turns us away says why in a line or so, and hangs up within this time. */
const REFUSAL_MS = 3000;
const MAX_REFUSAL_CHARACTERS = 200;

const CONNECT_CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  EHOSTUNREACH: 'there is no route to it',
  ENOTFOUND: 'there is no such host',
};

/** The commands and values of RFC 2217. */
const SET = { baud: 1, dataBits: 2, parity: 3, stopBits: 4, control: 5 };
const PARITY = { none: 1, odd: 2, even: 3 };
const FLOW_CONTROL = { none: 1, software: 2, hardware: 3 };
const CONTROL = { breakOn: 5, breakOff: 6, dtrOn: 8, dtrOff: 9, rtsOn: 11, rtsOff: 12 };

/** @param hasChosenSettings Until the user chooses line settings, the server keeps its own. */
export function tcpLink(address: Address, hasChosenSettings: boolean): OpenLink {
  const name = consoleAddress(address);
  const choice = { isMade: hasChosenSettings };
  return async (settings, events, closing) => {
    const socket = connect({ host: address.host, port: address.port, noDelay: true });
    socket.setTimeout(CONNECT_TIMEOUT_MS, () => socket.destroy(new Error('it does not answer')));
    try {
      await once(socket, 'connect', { signal: closing });
      socket.setTimeout(0);
    } catch (error) {
      socket.destroy();
      const reason = CONNECT_CAUSES[errorCode(error) ?? ''] ?? messageOf(error);
      throw new ConsoleError({
        code: 'port-missing',
        cause: `Cannot reach ${name}: ${reason}.`,
        remedy:
          'Check the address, and that the console server runs and has no other user.' +
          localNetworkHint(errorCode(error)),
      });
    }
    socket.setKeepAlive(true, KEEP_ALIVE_MS);
    return new TcpLink(address, socket, settings, choice, events);
  };
}

/** A console server. `Telnet` codes the bytes; breaks and line settings go as RFC 2217 commands. */
class TcpLink implements ConsoleLink {
  private readonly name: string;
  private readonly telnet: Telnet;
  private readonly changes = new Changes();
  private readonly closing = new AbortController();
  /** Settles once the server has taken or declined RFC 2217, or has had its time to. */
  private readonly negotiated: Promise<unknown>;
  private readonly openedMs = performance.now();
  private firstText = '';

  constructor(
    address: Address,
    private readonly socket: Socket,
    settings: LineSettings,
    private readonly choice: { isMade: boolean },
    events: LinkEvents,
  ) {
    this.name = consoleAddress(address);
    this.telnet = new Telnet(
      (bytes) => socket.write(bytes),
      () => {
        if (choice.isMade) this.sendSettings(settings);
        events.onWarnings([]);
      },
    );
    if (address.protocol) this.telnet.begin();
    socket.on('data', (received) => {
      const bytes = this.telnet.decode(received);
      this.changes.send();
      if (this.firstText.length <= MAX_REFUSAL_CHARACTERS)
        this.firstText += Buffer.from(bytes).toString();
      if (bytes.length > 0) events.onData(bytes);
    });
    // Every error is followed by "close".
    socket.on('error', () => undefined);
    socket.on('close', () => this.closing.signal.aborted || events.onLost(this.describeLoss()));

    const isWanted = choice.isMade || address.protocol === 'rfc2217';
    this.negotiated = this.changes
      .until(() => this.telnet.isSettled, NEGOTIATION_MS, this.closing.signal)
      .then(
        () => isWanted && !this.telnet.hasPortControl && events.onWarnings([this.noPortControl()]),
        () => undefined,
      );
  }

  write(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      const done = (error?: Error | null) =>
        error ? reject(new ConsoleError(this.describeLoss())) : resolve();
      this.socket.write(this.telnet.encode(bytes), done);
    });
  }

  setPaused(paused: boolean): void {
    if (paused) this.socket.pause();
    else this.socket.resume();
  }

  async sendBreak(): Promise<void> {
    await this.negotiated;
    if (this.telnet.isSpoken && !this.telnet.hasPortControl) return this.telnet.sendBreak();
    await this.needPortControl('send a break');
    this.telnet.sendPortCommand(SET.control, CONTROL.breakOn);
    await sleep(BREAK_MS);
    this.telnet.sendPortCommand(SET.control, CONTROL.breakOff);
  }

  async setModemLines({ dtr, rts }: ModemLines): Promise<void> {
    await this.needPortControl('set DTR or RTS');
    this.telnet.sendPortCommand(SET.control, dtr ? CONTROL.dtrOn : CONTROL.dtrOff);
    this.telnet.sendPortCommand(SET.control, rts ? CONTROL.rtsOn : CONTROL.rtsOff);
  }

  async applySettings(settings: LineSettings): Promise<void> {
    await this.needPortControl('change its line settings');
    this.choice.isMade = true;
    this.sendSettings(settings);
  }

  close(): Promise<void> {
    this.closing.abort();
    this.socket.destroy();
    return Promise.resolve();
  }

  private sendSettings(settings: LineSettings): void {
    const baud = Buffer.alloc(Uint32Array.BYTES_PER_ELEMENT);
    baud.writeUInt32BE(settings.baud);
    this.telnet.sendPortCommand(SET.baud, ...baud);
    this.telnet.sendPortCommand(SET.dataBits, settings.dataBits);
    this.telnet.sendPortCommand(SET.parity, PARITY[settings.parity]);
    this.telnet.sendPortCommand(SET.stopBits, settings.stopBits);
    this.telnet.sendPortCommand(SET.control, FLOW_CONTROL[settings.flowControl]);
  }

  private async needPortControl(action: string): Promise<void> {
    await this.negotiated;
    if (this.socket.destroyed) throw new ConsoleError(this.describeLoss());
    if (this.telnet.hasPortControl) return;
    const message = `${this.name} cannot ${action}. Turn on RFC 2217 in the console server.`;
    throw new UserError(message, 'not-supported');
  }

  private noPortControl(): ConsoleProblem {
    return {
      code: 'settings-ignored',
      cause: `${this.name} does not take RFC 2217, so it keeps its own baud rate and line settings.`,
      remedy: 'Set them in the console server, or turn on RFC 2217 there.',
    };
  }

  private describeLoss(): ConsoleProblem {
    const words = this.firstText.trim();
    const isBrief = performance.now() - this.openedMs < REFUSAL_MS;
    if (!isBrief || !words || this.firstText.length > MAX_REFUSAL_CHARACTERS) {
      const cause = `The connection to ${this.name} has ended.`;
      return { code: 'link-lost', cause, remedy: 'Check the console server and the network.' };
    }
    const cause = `${this.name} said ${JSON.stringify(words)} and hung up.`;
    return /in use|busy/i.test(words)
      ? { code: 'port-busy', cause, remedy: 'Close the other connection to that port.' }
      : { code: 'link-lost', cause, remedy: 'Check the console server.' };
  }
}
