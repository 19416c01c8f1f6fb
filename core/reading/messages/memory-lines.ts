import type { EventOf } from '../../formats/events';
import { reportsError } from './judge-line';

// What the lines around a refused request say of it. Stored captures keep these lines as text only.

const RECENT_ALLOCATOR = /\b__cma_alloc/;
const NO_MEMORY = /alloc|memory|ENOMEM|-12\b/i;
const FROM_ALLOCATOR = /alloc_contig_range|test_pages_isolated|cma_alloc|^cma: /;

/** A failure message from one of the kernels whose EBUSY can also mean "no hole". */
export function isFromRecentAllocator(text: string): boolean {
  return RECENT_ALLOCATOR.test(text);
}

/** A frame of the migration that clears a range. */
export function isMigrationFrame(text: string): boolean {
  return /alloc_contig_migrate_range|\balloc_migrat(?:e|ion)_target\b/.test(text);
}

/** An error of someone other than CMA itself, about memory that it did not get. */
export function isCallersComplaint(line: EventOf<'log.line'>): boolean {
  return NO_MEMORY.test(line.text) && !FROM_ALLOCATOR.test(line.text) && reportsError(line);
}

/** A driver's complaint that is about the atomic DMA pool. */
export function namesAtomicPool(text: string): boolean {
  return /\bpool\b/.test(text);
}

/** Who asked CMA, by the pool's announcement at boot, or by a frame of a backtrace. */
export function callerShownBy(text: string): 'atomic pool' | 'heap' | undefined {
  if (text.includes('DMA: preallocated')) return 'atomic pool';
  return text.includes('cma_heap_allocate') ? 'heap' : undefined;
}

/** Whether a buffer of this kind came from an area's dma-buf heap, which bears the area's name. */
export function isFromHeapOf(area: string | null, bufferKind: string): boolean {
  return [area, `heap:${area}`, 'cma_heap', 'default_cma_region'].includes(bufferKind);
}
