import { detach } from '../../base/text/detach';
import { codesOf, spells, type Codes } from '../../base/text/codes';
import type { TraceLine } from './trace-line';

const MAX_RINGS = 256;
/** Older kernels store a pointer to the ring's name, which trace-cmd cannot follow. */
const POINTER = /^(?:0x)?[\da-f]{8,16}$/;

export interface Job {
  fence: number;
  ring: Ring;
  /** Unique within its ring. The renamed tracepoints have none. */
  id: number | undefined;
  task: string | undefined;
  queuedUs: number | undefined;
  startUs: number | undefined;
}

/** One of the scheduler's queues. The hardware runs its jobs one after another. */
export class Ring {
  readonly isPointer: boolean;
  /** Whether the pointer that stands for this ring in the trace is known. */
  hasPointer = false;
  /** The job that the scheduler last handed to its driver, until the driver starts it. */
  handedOver: Job | undefined;
  private lastStartUs = Infinity;
  private lastEndUs = -Infinity;

  constructor(readonly name: string) {
    this.isPointer = POINTER.test(name);
  }

  /**
   * Notes the end of a job, and returns when it really began to run. A ring can be handed several
   * jobs at once, and each then waits for the one before.
   */
  finish(startUs: number, endUs: number): number {
    const wasBehind = startUs >= this.lastStartUs && startUs < this.lastEndUs;
    const runsFromUs = wasBehind && this.lastEndUs <= endUs ? this.lastEndUs : startUs;
    this.lastStartUs = startUs;
    this.lastEndUs = endUs;
    return runsFromUs;
  }
}

/** There are few rings, and finding a name among them is cheaper than making a string of it. */
export class Rings {
  private readonly entries: { codes: Codes; ring: Ring }[] = [];

  /** The ring whose name stands in the line from `start` to `end`. */
  at(line: TraceLine, start: number, end: number): Ring | undefined {
    const { entries } = this;
    for (const { codes, ring } of entries) if (spells(line.codes, start, end, codes)) return ring;
    const isNew = end > start && entries.length < MAX_RINGS;
    return isNew ? this.named(detach(line.slice(start, end))) : undefined;
  }

  named(name: string): Ring {
    const known = this.entries.find(({ ring }) => ring.name === name);
    const ring = known?.ring ?? new Ring(name);
    if (!known) this.entries.push({ codes: codesOf(name), ring });
    return ring;
  }

  /** From now on, the pointer stands for the ring that has a name. */
  identify(pointer: Ring, named: Ring): Ring {
    for (const entry of this.entries) if (entry.ring === pointer) entry.ring = named;
    named.hasPointer = true;
    return named;
  }

  forget(): void {
    for (const { ring } of this.entries) ring.handedOver = undefined;
  }
}
