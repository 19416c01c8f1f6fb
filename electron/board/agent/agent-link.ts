import { withResolvers } from '#core/base/with-resolvers';
import {
  escapeInParts,
  formatRequest,
  parseMessages,
  UNNUMBERED,
  type Message,
  type Request,
} from './wire';

export const TICK_MS = 100;
/** While an answer is awaited, the agent is asked this often how far it has got. */
const IMPATIENT_TICKS = 2;
const KEEP_ALIVE_TICKS = 10;
/** Silence is counted in ticks, so that a stall of our own process is not blamed on the board. */
const SILENT_TICKS_LIMIT = 300;

interface QueuedRequest extends Request {
  number: number;
  onReply?: (reply: Message) => void;
}

export interface LinkOptions {
  writeLine: (line: string) => void;
  /** The agent stops reading files when this many of its lines are unacknowledged. */
  windowLines: number;
  /** Every message, once and in order. A reply comes here before its request resolves. */
  onMessage: (message: Message) => void;
  onSilence: () => void;
}

/** Makes an exact, ordered exchange out of lines that can be lost, mangled or repeated. */
export class AgentLink {
  /** Only the first has been sent. */
  private readonly queue: QueuedRequest[] = [];
  private lastRequest = 0;
  private delivered = 0;
  private acknowledged = 0;
  /** Messages that arrived ahead of one that is missing. */
  private readonly early = new Map<number, Message>();
  private textParts: Buffer[] = [];
  private statusAskedDuring: QueuedRequest | undefined;
  private awaitingStatus = false;
  private ticksSinceSent = 0;
  private ticksSinceHeard = 0;

  constructor(private readonly options: LinkOptions) {}

  request(op: string, values: number[] = [], text = ''): Promise<Message> {
    const reply = withResolvers<Message>();
    const wasIdle = this.queue.length === 0;
    const parts = escapeInParts(text);
    const escapedText = parts.pop() ?? '';
    for (const part of parts) {
      this.queue.push({ number: ++this.lastRequest, op: 'more', values: [], escapedText: part });
    }
    const number = ++this.lastRequest;
    this.queue.push({ number, op, values, escapedText, onReply: reply.resolve });
    if (wasIdle) this.sendFirstRequest();
    return reply.promise;
  }

  quit(): void {
    this.sendUnnumbered('quit');
  }

  /** False if the line held nothing of the agent's. */
  receive(line: string): boolean {
    const messages = [...parseMessages(line)];
    for (const message of messages) {
      this.ticksSinceHeard = 0;
      if (message.kind === 'status') this.onStatus(message);
      else if (message.number > this.delivered) this.onNumbered(message);
    }
    return messages.length > 0;
  }

  /** To be called every TICK_MS. */
  tick(): void {
    if (++this.ticksSinceHeard === SILENT_TICKS_LIMIT) this.options.onSilence();
    const isExpecting = this.queue.length > 0 || this.early.size > 0;
    const patience = isExpecting && !this.awaitingStatus ? IMPATIENT_TICKS : KEEP_ALIVE_TICKS;
    if (++this.ticksSinceSent < patience) return;
    this.awaitingStatus = true;
    this.statusAskedDuring = this.queue[0];
    this.sendUnnumbered('status');
  }

  private onStatus({ values: [lastLine = 0, lastRequest = 0] }: Message): void {
    this.awaitingStatus = false;
    if (lastLine > this.delivered) this.askForMissing(lastLine);
    const [first] = this.queue;
    if (first && first === this.statusAskedDuring && lastRequest < first.number) {
      this.sendFirstRequest();
    }
  }

  private onNumbered(message: Message): void {
    const hadHole = this.early.size > 0;
    const deliveredBefore = this.delivered;
    this.early.set(message.number, message);
    for (let next; (next = this.early.get(this.delivered + 1));) {
      this.early.delete(++this.delivered);
      this.deliver(next);
    }
    if (this.early.size > 0 && (!hadHole || this.delivered > deliveredBefore)) {
      this.askForMissing(Math.max(...this.early.keys()));
    } else if (this.delivered - this.acknowledged >= this.options.windowLines / 2) {
      this.sendUnnumbered('ack');
    }
  }

  private askForMissing(lastLine: number): void {
    let lastMissing = this.delivered + 1;
    while (lastMissing < lastLine && !this.early.has(lastMissing + 1)) lastMissing++;
    this.sendUnnumbered('resend', [lastMissing]);
  }

  private deliver(message: Message): void {
    this.textParts.push(message.text);
    if (message.kind === 'more') return;
    this.options.onMessage({ ...message, text: Buffer.concat(this.textParts) });
    this.textParts = [];
    if (message.kind !== 'done') return;
    this.queue.shift()?.onReply?.(message);
    this.sendFirstRequest();
  }

  private sendFirstRequest(): void {
    const [first] = this.queue;
    if (first) this.send(first.number, first);
  }

  private sendUnnumbered(op: string, values: number[] = []): void {
    this.send(UNNUMBERED, { op, values, escapedText: '' });
  }

  private send(number: number, request: Request): void {
    this.acknowledged = this.delivered;
    this.ticksSinceSent = 0;
    this.options.writeLine(formatRequest(number, this.delivered, request));
  }
}
