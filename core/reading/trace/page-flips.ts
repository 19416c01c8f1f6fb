import type { EventOf, EventSink } from '../../formats/events';
import { FrameClock } from '../frame-clock';
import { elapsedUs } from '../time';
import type { TraceLine, TraceReader } from './trace-line';
import type { TraceNotes } from './tracepoints';

/** The client is "file=c0e57f00", or "pid=812" before Linux 4.12. */
const VBLANK_EVENT = /(?:file|pid)= *([^\s,]{1,20}), crtc=(\d{1,2}), seq=(\d{1,10})/;
/** What a commit of the kernel's own has for a client: "(nil)", "(null)" or zeros. */
const NO_CLIENT = /^(?:\(n\w+\)|(?:0x)?0+)$/;
/** The work by which DRM's atomic helpers carry out a commit that does not block. */
const COMMIT_WORK = / function=commit_work\b/;
/** A client has a few requests under way at most. Older ones lost their answer. */
const MAX_REQUESTS = 64;

interface VblankEvent {
  client: string;
  crtc: number;
  seq: number;
}

function readEvent(line: TraceLine): VblankEvent | null {
  const [, client, crtc, seq] = line.match(VBLANK_EVENT) ?? [];
  return client ? { client, crtc: Number(crtc), seq: Number(seq) } : null;
}

/** The kernel's counter is 32 bits wide, and wraps. */
function vblanksBetween(earlierSeq: number, laterSeq: number): number {
  return (laterSeq - earlierSeq) | 0;
}

/**
 * DRM delivers an event for each completed page flip, and for each vertical blank that a client
 * asked to hear of. Only the second kind is queued first, which tells them apart.
 */
export class PageFlipReader implements TraceReader {
  private readonly displays = new Map<
    number,
    { clock: FrameClock; seq: number; hasClient: boolean }
  >();
  private requests: VblankEvent[] = [];
  private sawVblanks = false;
  /** The latest since the last flip. */
  private lastCommit: { timeUs: number; task: string } | undefined;

  constructor(
    private readonly onEvent: EventSink,
    private readonly notes: TraceNotes,
  ) {}

  forget(): void {
    for (const { clock } of this.displays.values()) clock.forget();
    this.requests = [];
    this.lastCommit = undefined;
  }

  end(timeUs: number): void {
    if (!this.sawVblanks || this.displays.size > 0) return;
    const detail =
      'The trace has vertical blanks but no page flip. Flips need drm_vblank_event_delivered.';
    this.onEvent({ type: 'source', timeUs, source: 'frames', present: false, detail });
    this.sawVblanks = false;
  }

  vblank(): void {
    this.sawVblanks = true;
  }

  commit(line: TraceLine): void {
    const task = line.match(COMMIT_WORK) && line.task()?.name;
    if (task) this.lastCommit = { timeUs: line.timeUs, task };
  }

  request(line: TraceLine): boolean {
    const request = readEvent(line);
    if (request && this.requests.push(request) > MAX_REQUESTS) this.requests.shift();
    return request !== null;
  }

  deliver(line: TraceLine): boolean {
    const event = readEvent(line);
    if (event && !this.answersRequest(event)) this.flip(event, line);
    return event !== null;
  }

  private answersRequest({ client, crtc, seq }: VblankEvent): boolean {
    const index = this.requests.findIndex(
      (one) => one.client === client && one.crtc === crtc && vblanksBetween(one.seq, seq) >= 0,
    );
    if (index >= 0) this.requests.splice(index, 1);
    return index >= 0;
  }

  private flip({ client, crtc, seq }: VblankEvent, { timeUs, line }: TraceLine): void {
    const last = this.displays.get(crtc) ?? { clock: new FrameClock(), seq, hasClient: false };
    const hasClient = !NO_CLIENT.test(client);
    this.displays.set(crtc, { clock: last.clock, seq, hasClient });
    // As a program ends, the kernel puts the old picture back. No frame ends or begins with that.
    const isTeardown = last.hasClient && !hasClient;
    if (isTeardown) last.clock.forget();
    const { frame, frameUs } = last.clock.tick(timeUs);
    if (isTeardown) last.clock.forget();
    const vblanks = vblanksBetween(last.seq, seq);
    // The count stands still for a flip that waits for no vsync.
    const missedVsyncs = frameUs !== null && vblanks > 0 ? vblanks - 1 : null;
    this.notes.hasPageFlips = true;
    const event: EventOf<'gpu.frame'> = {
      type: 'gpu.frame',
      timeUs,
      line,
      frame,
      frameUs,
      missedVsyncs,
      crtc,
    };
    // A commit does not name its display.
    if (this.lastCommit && this.displays.size === 1) {
      event.askedAgoUs = elapsedUs(this.lastCommit.timeUs, timeUs);
      event.askedBy = this.lastCommit.task;
    }
    this.lastCommit = undefined;
    this.onEvent(event);
  }
}
