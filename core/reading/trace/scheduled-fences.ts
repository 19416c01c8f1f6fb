import type { TraceLine } from './trace-line';

const LIMA_FENCE = /driver=drm_sched timeline=(gp|pp) context=(\d{1,15}) seqno=(\d{1,15})/;

export interface FencedRun {
  ring: string;
  context: number;
  seqno: number;
  startUs: number;
}

/**
 * The first kernels with lima trace no job's start. The scheduler signals two fences for each job,
 * though: "scheduled" as it starts and "finished" as it ends, with one seqno on consecutive
 * contexts. lima runs one job at a time on each ring, so the two follow each other.
 */
export class ScheduledFences {
  private readonly latest = new Map<string, FencedRun>();

  /** Reads a dma_fence_signaled, and returns the run that it ends, if it ends one. */
  read(line: TraceLine): FencedRun | undefined {
    const match = line.match(LIMA_FENCE);
    if (!match) return undefined;
    const ring = match[1] === 'gp' ? 'gp' : 'pp';
    const [context, seqno] = [Number(match[2]), Number(match[3])];
    const run = this.latest.get(ring);
    if (run?.context === context - 1 && run.seqno === seqno) return run;
    this.latest.set(ring, { ring, context, seqno, startUs: line.timeUs });
    return undefined;
  }

  /** When the ring's latest job started. */
  startUs(ring: string): number | undefined {
    return this.latest.get(ring)?.startUs;
  }

  forget(): void {
    this.latest.clear();
  }
}
