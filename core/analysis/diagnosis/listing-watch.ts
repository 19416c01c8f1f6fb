import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import { listNames, sentences } from '../../base/text/wording';
import { formatBytes, formatCount, formatPages } from '../../base/units';
import type { BenchEvent, EventOf } from '../../formats/events';
import { ALL_AREAS } from '../../formats/events/area-names';
import { quoteAt } from '../evidence/quote';
import type { Finding } from './finding';
import type { Watch } from './watch';

/** With less than this share of CMA idle, a large request depends on moving pages out. */
const LOW_IDLE_SHARE = 0.1;
const QUOTED_SIZES = 3;

type Buffer = EventOf<'buffer.create'>;

/** Says what a pasted /proc/meminfo or dma_buf/bufinfo shows. Only pasted ones have lines. */
export class ListingWatch implements Watch {
  readonly eventTypes = ['cma.usage', 'buffer.create', 'buffer.free'] as const;
  private meminfo: EventOf<'cma.usage'> | null = null;
  private readonly buffers = new Map<number, Buffer>();

  /** A listing is only described, and the last one stands. */
  beginBoot(): void {}

  add(event: BenchEvent): void {
    if (event.line === undefined) return;
    if (event.type === 'cma.usage' && event.area === ALL_AREAS) this.meminfo = event;
    else if (event.type === 'buffer.create') this.buffers.set(event.buffer, event);
    else if (event.type === 'buffer.free') this.buffers.delete(event.buffer);
  }

  findings(): Finding[] {
    return [
      ...(this.meminfo ? [describeMeminfo(this.meminfo)] : []),
      ...(this.buffers.size ? [describeBuffers([...this.buffers.values()])] : []),
    ];
  }
}

function describeMeminfo({ totalPages, idlePages, line }: EventOf<'cma.usage'>): Finding {
  const total = formatPages(totalPages ?? 0);
  const idle = idlePages === null ? '' : `, of which ${formatPages(idlePages)} is idle`;
  const common = {
    kind: 'cma.meminfo',
    subject: '/proc/meminfo',
    severity: 'info',
    confidence: 'certain',
    evidence: [quoteAt({ line }, `CmaTotal is ${total}${idle}`)],
  } satisfies Partial<Finding>;
  if (!totalPages) {
    return {
      ...common,
      title: 'meminfo shows no CMA area',
      explanation: 'Devices without an IOMMU can then get no buffer larger than a few MiB.',
      actions: ['If they need one, set cma=, and look for "cma: Failed to reserve" at boot.'],
    };
  }
  const isLow = idlePages !== null && idlePages < LOW_IDLE_SHARE * totalPages;
  return {
    ...common,
    title: `meminfo shows ${total} of CMA${idle}`,
    explanation: sentences(
      'CmaFree counts only idle pages. The rest is held by drivers, or is in use as movable ' +
        'memory, which CMA can take back.',
      isLow && 'So this low figure does not by itself show that the area is full.',
    ),
    actions: ['/sys/kernel/debug/cma/*/used counts the pages that drivers hold.'],
  };
}

function describeBuffers(buffers: Buffer[]): Finding {
  const bytesOf = (some: Buffer[]) => sum(some, ({ bytes }) => bytes);
  const largestFirst = (keyOf: (buffer: Buffer) => string) =>
    groupBy(buffers, keyOf).sort((a, b) => bytesOf(b) - bytesOf(a));
  const exporters = largestFirst(({ kind }) => kind).map(
    (own) => `${own[0].kind} (${formatBytes(bytesOf(own))})`,
  );
  const sizes = largestFirst(({ kind, bytes }) => `${kind} ${bytes}`).slice(0, QUOTED_SIZES);
  return {
    kind: 'memory.bufinfo',
    subject: 'dma_buf/bufinfo',
    severity: 'info',
    confidence: 'certain',
    title: `bufinfo lists ${formatCount(buffers.length, 'dma-buf')}, ${formatBytes(bytesOf(buffers))} in all`,
    explanation: `They were exported by ${listNames(exporters)}. Buffers that were never shared are not listed.`,
    evidence: sizes.map((same) => {
      const [{ line, bytes, kind }] = same;
      return quoteAt(
        { line },
        `${formatCount(same.length, 'buffer')} of ${formatBytes(bytes)} from ${kind}`,
      );
    }),
    actions: ['To tell a leak from a pool, list them again later and see which count has grown.'],
  };
}
