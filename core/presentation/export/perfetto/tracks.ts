import { NS_PER_US } from '../../../reading/time';

export type TraceEvent = Record<string, unknown>;

/** A slice as it was written. */
export interface Slice {
  tid: number;
  startNs: number;
  endNs: number;
}

interface Row {
  tid: number;
  endNs: number;
}

const MAX_THREADS_PER_PROCESS = 100_000;
const MAX_IDS_PER_PROCESS = 1_000_000_000;
/** Slices that overlap by no more than this do so only through rounding. */
const ROUNDING_NS = 2;
/** Slices that would need more rows than this are written as asynchronous ones. */
const MAX_ROWS = 32;

/**
 * The tracks of one process. Perfetto counts in whole nanoseconds, and drops a slice that partly
 * overlaps another on its thread. So both ends of a slice are rounded here, never its length, and
 * one that truly overlaps goes to a further row.
 */
export class Tracks {
  private readonly rows = new Map<string, Row[]>();
  private threads = 0;
  private ids = 0;

  /** @param shiftUs Is added to every time. */
  constructor(
    private readonly pid: number,
    private readonly shiftUs: number,
    private readonly emit: (event: TraceEvent) => void,
  ) {}

  /** Null for a slice that no flow can be bound to. */
  slice(track: string, name: string, endUs: number, durationUs: number, args: object) {
    const [wantedStartNs, wantedEndNs] = [this.toNs(endUs - durationUs), this.toNs(endUs)];
    const row = this.freeRow(track, wantedStartNs);
    if (!row) {
      this.overlapping(track, name, endUs, durationUs, args);
      return null;
    }
    const startNs = Math.max(wantedStartNs, row.endNs);
    const endNs = (row.endNs = Math.max(startNs, wantedEndNs));
    const times = { ts: startNs / NS_PER_US, dur: (endNs - startNs) / NS_PER_US };
    this.emit({ ph: 'X', tid: row.tid, name, ...times, args });
    return { tid: row.tid, startNs, endNs } satisfies Slice;
  }

  /** Perfetto lays these out by itself, with a track for each name. */
  overlapping(cat: string, name: string, endUs: number, durationUs: number, args?: object): void {
    const shared = { cat, name, id2: { local: String(this.ids++) } };
    this.emit({ ph: 'b', ts: this.toTs(endUs - durationUs), args, ...shared });
    this.emit({ ph: 'e', ts: this.toTs(endUs), ...shared });
  }

  instant(track: string, name: string, timeUs: number, args: object): void {
    const { tid } = this.freeRow(track, Infinity)!;
    this.emit({ ph: 'i', s: 't', tid, name, ts: this.toTs(timeUs), args });
  }

  count(name: string, timeUs: number, args: object): void {
    this.emit({ ph: 'C', name, ts: this.toTs(timeUs), args });
  }

  /** Draws an arrow to a slice that begins later. Each end binds to the slice around its time. */
  flow(from: Slice, to: Slice): void {
    const [fromNs, toNs] = [from.startNs + 1, to.startNs + 1];
    if (fromNs >= from.endNs || toNs >= to.endNs || toNs <= fromNs) return;
    // The importer takes only a number for a flow's id, and all processes share them.
    const id = this.pid * MAX_IDS_PER_PROCESS + this.ids++;
    const shared = { cat: 'flow', name: 'leads to', id };
    this.emit({ ph: 's', tid: from.tid, ts: fromNs / NS_PER_US, ...shared });
    this.emit({ ph: 'f', bp: 'e', tid: to.tid, ts: toNs / NS_PER_US, ...shared });
  }

  /** Perfetto drops whatever lies before 0, as a job that was running at the start does. */
  private toNs(timeUs: number): number {
    return Math.max(0, Math.round((timeUs + this.shiftUs) * NS_PER_US));
  }

  private toTs(timeUs: number): number {
    return this.toNs(timeUs) / NS_PER_US;
  }

  private freeRow(track: string, startNs: number): Row | null {
    let rows = this.rows.get(track);
    if (!rows) this.rows.set(track, (rows = []));
    const free = rows.find(({ endNs }) => endNs <= startNs + ROUNDING_NS);
    if (free || rows.length === MAX_ROWS) return free ?? null;

    // Perfetto takes thread ids to be unique across processes, as Linux's are.
    const row = { tid: this.pid * MAX_THREADS_PER_PROCESS + this.threads++, endNs: 0 };
    const name = rows.length ? `${track} (${rows.length + 1})` : track;
    this.emit({ ph: 'M', name: 'thread_name', tid: row.tid, args: { name } });
    rows.push(row);
    return row;
  }
}
