import type { EventType } from '../../formats/events';

/**
 * The fields that each event had in release 0.1.0, in their order. A program may read a CSV file's
 * columns by position, so these come first, and later fields after them all.
 */
export const RELEASED_FIELDS: Partial<Record<EventType, string>> = {
  'cma.area': 'area basePfn pages isDefault',
  'cma.reserve-failed': 'bytes reason',
  'cma.snapshot': 'area runs',
  'cma.alloc':
    'area pages alignOrder pfn error latencyUs owner task busyRetries migratedPages fellBack freePages totalPages freeRuns',
  'cma.release': 'area pfn pages',
  'cma.busy': 'area pfn pages',
  'cma.usage': 'area totalPages usedPages lentPages idlePages largestFreePages',
  'buffer.create': 'buffer label kind bytes pfn',
  'buffer.hold': 'buffer kind holder',
  'buffer.drop': 'buffer kind holder',
  'buffer.free': 'buffer',
  'gpu.job': 'unit runUs waitUs job frame task status stalledUs busWaitUs',
  'gpu.frame': 'frame frameUs missedVsyncs task',
  'gpu.clock': 'mhz',
  'gpu.timeout': 'unit task',
  'mmu.map': 'mmu space address bytes label writable',
  'mmu.unmap': 'mmu space address bytes',
  'mmu.fault': 'mmu space address access accessUnreliable unit device kind pageTableBase walk job',
  'log.line': 'text level untimed',
  'kernel.info': 'version model commandLine',
  'kernel.oops': 'kind message symbol task',
  'kernel.panic': 'message',
  'dma.failed': 'device bytes',
  'boot.stage': 'stage detail',
  'driver.probe': 'device driver outcome error',
  step: 'index op summary error handle cmaUsedPages cmaPage durationUs bytes variant verified skipped',
  'command.output': 'text',
  source: 'source present detail',
  gap: 'reason durationUs lostEvents',
  divergence: 'summary cause',
  'run.end': 'outcome message',
};

/** Fields added since then have been released too, so a new field is listed here, and comes last. */
export const NEWEST_FIELDS = ['command'].concat([
  'seen',
  'isComplete',
  'droppedEvents',
  'droppedFailures',
  'toUs',
  ...['migrationDelayUs', 'migrationUs', 'triedPfn', 'stuckPfns', 'requester'],
  ...['isTraced', 'stuckPages', 'suspects', 'isMovable', 'isInCma'],
  'askedAgoUs',
  'askedBy',
  'cpu',
  'leaves',
  'tracepoint',
  ...['pid', 'processes', 'buffers', 'limits'],
  'floors',
]);
