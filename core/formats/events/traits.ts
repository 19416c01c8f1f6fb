// Apart from the schemas, so that a log is read without loading zod.
import type { BenchEvent, EventType } from '.';

/** An event that lasts is stamped with its end. A job begins when it is queued. */
export function startUsOf(event: BenchEvent): number {
  if (event.type === 'gpu.job') return event.timeUs - event.runUs - (event.waitUs ?? 0);
  if (event.type === 'cma.alloc') return event.timeUs - (event.latencyUs ?? 0);
  return event.timeUs - ('durationUs' in event ? (event.durationUs ?? 0) : 0);
}

/**
 * Whether events of this type come by the million. They need no reconciling, and only a consumer
 * that names their type is given them. Code that sees every event reads its `type` only once,
 * because V8 looks a field up anew each time where objects have many shapes.
 */
export function comesInBulk(type: EventType): boolean {
  const isOfBuffer = type === 'buffer.hold' || type === 'buffer.drop' || type === 'buffer.free';
  const isOfTrace = type === 'cpu.run' || type === 'trace.event';
  const isOfGpu = type === 'gpu.job' || type === 'gpu.frame';
  return type === 'log.line' || isOfGpu || isOfBuffer || isOfTrace;
}

/** An event of a cut's snapshot at the time when it came about, and any other event as it is. */
export function asItHappened<Event extends BenchEvent>(event: Event): Event {
  return event.sinceUs === undefined ? event : { ...event, timeUs: event.sinceUs };
}

/** Whether the event belongs to the opening of a cut, and so stands for what came before it. */
export function opensCut(event: BenchEvent): boolean {
  return event.type === 'capture.cut' || event.sinceUs !== undefined;
}

/** What a soak test waits for: a CMA failure, a fault, a timeout or a crash of the kernel. */
export function isFailure(event: BenchEvent): boolean {
  switch (event.type) {
    case 'cma.alloc':
      return event.error !== null;
    case 'kernel.oops':
      return event.kind === 'oops';
    case 'dma.failed':
    case 'mmu.fault':
    case 'gpu.timeout':
    case 'kernel.panic':
      return true;
    default:
      return false;
  }
}

/** The `kind` of a fault whose MMU is neither a Mali's nor an Exynos's. It counts as a System MMU's. */
export const OTHER_MMU = 'IOMMU';
