import { CARRIAGE_RETURN, LINE_FEED } from '#core/base/text/codes';
const IAC = 255;
const DONT = 254;
const DO = 253;
const WONT = 252;
const WILL = 251;
const SUBNEGOTIATION = 250;
const BREAK = 243;
const SUBNEGOTIATION_END = 240;

const BINARY = 0;
const ECHO = 1;
const SUPPRESS_GO_AHEAD = 3;
const COM_PORT = 44;

const NUL = 0;

type State = 'data' | 'command' | 'option' | 'subnegotiation' | 'subnegotiation-command';

/** The options of one direction, and the verbs with which we accept and decline them. */
class Options {
  readonly agreed = new Set<number>();
  readonly asked = new Set<number>();

  constructor(
    readonly supported: number[],
    readonly yes: number,
    readonly no: number,
  ) {}

  /** Returns the bytes of the request. */
  ask(option: number): number[] {
    this.asked.add(option);
    return [IAC, this.yes, option];
  }
}

/**
 * The client's side of telnet (RFC 854) with the serial port option (RFC 2217). Unless we
 * `begin`, a server speaks telnet if it opens by negotiating; with any other, bytes pass untouched.
 */
export class Telnet {
  private mode: 'unknown' | 'raw' | 'telnet' = 'unknown';
  private state: State = 'data';
  private verb = 0;
  private lastDataByte = NUL;
  private opening: Uint8Array = new Uint8Array();
  private readonly ours = new Options([BINARY, SUPPRESS_GO_AHEAD, COM_PORT], WILL, WONT);
  private readonly theirs = new Options([BINARY, ECHO, SUPPRESS_GO_AHEAD, COM_PORT], DO, DONT);

  constructor(
    private readonly send: (bytes: Uint8Array) => void,
    private readonly onPortControl: () => void,
  ) {}

  get isSpoken(): boolean {
    return this.mode === 'telnet';
  }

  get hasPortControl(): boolean {
    return this.ours.agreed.has(COM_PORT);
  }

  /** Whether it is known by now if the server takes RFC 2217. */
  get isSettled(): boolean {
    return this.mode !== 'unknown' && !this.ours.asked.has(COM_PORT);
  }

  begin(): void {
    this.mode = 'telnet';
    // One write only: a second to a server that has hung up would fail, and lose its message.
    const requests = [this.ours.ask(BINARY), this.theirs.ask(BINARY), this.ours.ask(COM_PORT)];
    this.send(Uint8Array.from(requests.flat()));
  }

  /** Answers what the server asks, and returns the rest, which is the board's. */
  decode(received: Uint8Array): Uint8Array {
    const bytes = this.mode === 'unknown' ? this.detect(received) : received;
    return this.isSpoken ? Uint8Array.from(bytes).filter((byte) => this.isData(byte)) : bytes;
  }

  encode(bytes: Uint8Array): Uint8Array {
    if (!this.isSpoken) return bytes;
    const isText = !this.ours.agreed.has(BINARY);
    const escaped = [...bytes].flatMap((byte, index) => {
      const isBareReturn = byte === CARRIAGE_RETURN && bytes[index + 1] !== LINE_FEED;
      return isText && isBareReturn ? [byte, NUL] : doubleIac(byte);
    });
    return Uint8Array.from(escaped);
  }

  sendBreak(): void {
    this.send(Uint8Array.of(IAC, BREAK));
  }

  sendPortCommand(command: number, ...value: number[]): void {
    const body = [COM_PORT, command, ...value.flatMap(doubleIac)];
    this.send(Uint8Array.of(IAC, SUBNEGOTIATION, ...body, IAC, SUBNEGOTIATION_END));
  }

  private detect(received: Uint8Array): Uint8Array {
    this.opening = Buffer.concat([this.opening, received]);
    const [first, second] = this.opening;
    if (first === IAC && second === undefined) return new Uint8Array();
    if (first === IAC && isVerb(second ?? NUL)) this.begin();
    else this.mode = 'raw';
    return this.opening;
  }

  private isData(byte: number): boolean {
    const { state } = this;
    this.state = nextState(state, byte);
    if (state === 'option') this.negotiate(this.verb, byte);
    if (state === 'command') this.verb = byte;
    const isData = state === (byte === IAC ? 'command' : 'data');
    if (!isData) return false;
    const isPadding = byte === NUL && this.lastDataByte === CARRIAGE_RETURN;
    this.lastDataByte = byte;
    return !isPadding || this.theirs.agreed.has(BINARY);
  }

  /** Only a change is answered, and never an answer, so the two sides cannot loop. */
  private negotiate(verb: number, option: number): void {
    const options = verb === DO || verb === DONT ? this.ours : this.theirs;
    const isWanted = verb === DO || verb === WILL;
    const isAnswer = options.asked.delete(option);
    if (isWanted === options.agreed.has(option)) return;
    const isAgreed = isWanted && options.supported.includes(option);
    if (isAgreed) options.agreed.add(option);
    else options.agreed.delete(option);
    if (!isAnswer) this.send(Uint8Array.of(IAC, isAgreed ? options.yes : options.no, option));
    if (isAgreed && options === this.ours && option === COM_PORT) this.onPortControl();
  }
}

function nextState(state: State, byte: number): State {
  switch (state) {
    case 'data':
      return byte === IAC ? 'command' : 'data';
    case 'command':
      if (byte === SUBNEGOTIATION) return 'subnegotiation';
      return isVerb(byte) ? 'option' : 'data';
    case 'option':
      return 'data';
    case 'subnegotiation':
      return byte === IAC ? 'subnegotiation-command' : 'subnegotiation';
    case 'subnegotiation-command':
      return byte === SUBNEGOTIATION_END ? 'data' : 'subnegotiation';
  }
}

function isVerb(byte: number): boolean {
  return byte >= WILL && byte <= DONT;
}

function doubleIac(byte: number): number[] {
  return byte === IAC ? [IAC, IAC] : [byte];
}
