import type { BenchEvent } from '../formats/events';
import { formatBytes, formatHex, formatPages, PAGE_BYTES } from '../base/units';
import { describeFault } from './mmu/describe-fault';
import { isMereWarning, isStall } from './oops-kinds';

export type Severity = 'info' | 'warning' | 'error';

/** Something in a log that a kernel engineer would stop scrolling for. */
export interface Incident {
  timeUs: number;
  line: number | null;
  severity: Severity;
  text: string;
}

export function incidentOf(event: BenchEvent): Incident | null {
  const described = describe(event);
  if (!described) return null;
  const [severity, text] = described;
  return { timeUs: event.timeUs, line: event.line ?? null, severity, text };
}

function describe(event: BenchEvent): [Severity, string] | null {
  switch (event.type) {
    case 'cma.area': {
      const place = event.basePfn === null ? '' : ` at ${formatHex(event.basePfn * PAGE_BYTES)}`;
      return ['info', `CMA area of ${formatPages(event.pages)}${place}`];
    }
    case 'cma.reserve-failed':
      return ['error', `CMA could not be reserved: ${event.reason}`];
    case 'cma.alloc': {
      if (event.error === null) return null;
      const text = `CMA request for ${formatPages(event.pages)} failed (${event.error})`;
      return event.fellBack ? ['warning', `${text}; ordinary pages served it`] : ['error', text];
    }
    case 'dma.failed': {
      const size = event.bytes === null ? '' : ` (${formatBytes(event.bytes)})`;
      return ['error', `${event.device ?? 'A driver'} got no DMA memory${size}`];
    }
    case 'mmu.fault':
      return ['error', describeFault(event)];
    case 'gpu.timeout':
      return ['error', `GPU job timed out${event.unit ? ` on ${event.unit}` : ''}`];
    case 'kernel.oops':
      return [isMereWarning(event) && !isStall(event) ? 'warning' : 'error', event.message];
    case 'kernel.panic':
      return ['error', `Panic: ${event.message}`];
    case 'driver.probe':
      if (event.outcome === 'deferred') return ['info', `Probe of ${event.device} deferred`];
      return [
        'warning',
        `Probe of ${event.device} failed${event.error ? ` (${event.error})` : ''}`,
      ];
    case 'gap':
      return ['warning', `Gap: ${event.reason}`];
    case 'divergence':
      return ['warning', `${event.summary} ${event.cause}`];
    default:
      return null;
  }
}
