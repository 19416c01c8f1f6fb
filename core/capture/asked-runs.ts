import { recall } from '../base/bounded-map';
import type { PageRange } from '../base/page-runs';
import type { HeldBuffer } from '../formats/events/memory';

/** Pages that an area has handed out. `page` is the first one's page frame number. */
export interface AskedRun extends PageRange {
  /** The step or the task that asked for them. */
  owner?: string;
  /** That task's process. */
  pid?: number;
  /** Missing for a run that was there before the capture began. */
  sinceUs?: number;
}

/**
 * A heap does not say where its buffers lie. Each is given a traced run of its size, oldest first:
 * one that a holder asked for or else, if the buffer is new, anyone's.
 * @returns The runs that are left.
 */
export function placeByRequests(
  buffers: HeldBuffer[],
  runs: AskedRun[],
  isNew: (buffer: HeldBuffer) => boolean,
  startUs: number,
): AskedRun[] {
  const bySize = new Map<number, AskedRun[]>();
  for (const run of runs.sort((a, b) => (a.sinceUs ?? 0) - (b.sinceUs ?? 0))) {
    recall(bySize, run.pages, () => []).push(run);
  }
  const place = (fits: (buffer: HeldBuffer, run: AskedRun) => boolean) => {
    for (const buffer of buffers) {
      const alike = buffer.pfn === undefined ? (bySize.get(buffer.pages) ?? []) : [];
      const index = alike.findIndex((run) => fits(buffer, run));
      if (index >= 0) buffer.pfn = alike.splice(index, 1)[0]!.page;
    }
  };
  const isOwn = (buffer: HeldBuffer, { pid }: AskedRun) => buffer.pids.includes(pid!);
  place((buffer, run) => isNew(buffer) && isOwn(buffer, run));
  place((buffer) => isNew(buffer) && !buffer.isDoubtful);
  place((buffer, run) => isOwn(buffer, run) && (run.sinceUs ?? -Infinity) < startUs);
  return [...bySize.values()].flat();
}
