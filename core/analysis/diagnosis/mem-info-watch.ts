import { sentences, times } from '../../base/text/wording';
import { formatBytes, PAGE_BYTES } from '../../base/units';
import type { LogLine } from '../../formats/events';
import {
  readPageRequest,
  readZones,
  type PageRequest,
  type Zone,
} from '../../reading/messages/mem-info';
import { quoteLine, type Quote } from '../evidence/quote';
import type { Finding } from './finding';
import type { Watch } from './watch';

/** From a request's line, over its backtrace, to the last zone. */
const MAX_DUMP_LINES = 120;
const MAX_LINE_LENGTH = 1000;
/** In a flood of dumps, the first ones of a boot show the cause. */
const MAX_DUMPS_PER_BOOT = 20;
const HEADING = /^Mem-[Ii]nfo:?$/;
const HEADING_LENGTH = 'Mem-Info:'.length;
/** With less of its free memory in CMA, a zone would be short of memory anyway. */
const MOSTLY = 0.5;
const NEARLY_ALL = 0.8;

interface Dump {
  request: PageRequest | undefined;
  lines: LogLine[];
}

/** A dump in which the memory that was free was CMA's. */
interface Shortage {
  zone: Zone;
  request: PageRequest | undefined;
  isKill: boolean;
  evidence: Quote[];
}

/** Reads Mem-Info, for memory that ran out while CMA had plenty that the request could not use. */
export class MemInfoWatch implements Watch {
  readonly eventTypes = [];
  private open: Dump | null = null;
  private dumps = 0;
  private count = 0;
  private gravest: Shortage | undefined;

  beginBoot(): void {
    this.close();
    this.dumps = 0;
  }

  add(): void {}

  addLine(line: LogLine): boolean {
    const { text } = line;
    if (!line.isQuiet && text.includes('order')) {
      const request = readPageRequest(text);
      if (request) this.start(request);
    } else if (!this.open && text.length <= HEADING_LENGTH && HEADING.test(text)) this.start();
    if (this.open && this.open.lines.push(line) >= MAX_DUMP_LINES) this.close();
    return this.open !== null;
  }

  findings(): Finding[] {
    const last = this.open ? shortageIn(this.open) : undefined;
    const shortage = graver(this.gravest, last);
    return shortage ? [describe(shortage, this.count + (last ? 1 : 0))] : [];
  }

  private start(request?: PageRequest): void {
    this.close();
    if (this.dumps++ < MAX_DUMPS_PER_BOOT) this.open = { request, lines: [] };
  }

  private close(): void {
    const shortage = this.open ? shortageIn(this.open) : undefined;
    this.open = null;
    if (shortage) this.count++;
    this.gravest = graver(this.gravest, shortage);
  }
}

function graver(first?: Shortage, later?: Shortage): Shortage | undefined {
  return !first || (later?.isKill && !first.isKill) ? later : first;
}

/** Whether the zone's own figures show that, CMA apart, it had nothing for the request. */
function isExhausted(zone: Zone, request: PageRequest | undefined): boolean {
  const { freeBytes, freeCmaBytes, minBytes, largestOtherBytes = Infinity } = zone;
  return freeBytes - freeCmaBytes <= minBytes || largestOtherBytes < bytesOf(request);
}

function bytesOf(request: PageRequest | undefined): number {
  return PAGE_BYTES * 2 ** (request?.order ?? 0);
}

function shortageIn({ request, lines }: Dump): Shortage | undefined {
  if (request?.isMovable) return undefined;
  const zones = readZones(lines.map(({ text }) => text.slice(0, MAX_LINE_LENGTH)).join('\n'));
  const zone = zones.find((one) => {
    if (one.name === 'HighMem' && !request?.mayUseHighMem) return false;
    const share = one.freeCmaBytes / one.freeBytes;
    return share >= (isExhausted(one, request) ? MOSTLY : NEARLY_ALL);
  });
  if (!zone) return undefined;
  const shown = zone.name ? new RegExp(`\\b${zone.name}(?: free:|: \\d+\\*)`) : /free_cma:/;
  const quoted = lines.filter(({ text }, index) => index === 0 || shown.test(text));
  const isKill = lines.some(({ text }) => /oom-killer|Out of memory/.test(text));
  return { zone, request, isKill, evidence: quoted.map(quoteLine) };
}

function describe({ zone, request, isKill, evidence }: Shortage, count: number): Finding {
  const { name, freeBytes, freeCmaBytes, largestOtherBytes = Infinity } = zone;
  const size = formatBytes(bytesOf(request));
  return {
    kind: 'memory.free-is-cma',
    subject: name ?? 'kernel',
    severity: isKill ? 'error' : 'warning',
    confidence: request && isExhausted(zone, request) ? 'certain' : 'likely',
    title: `Memory ran out while ${formatBytes(freeCmaBytes)} was free, but in CMA${times(count)}`,
    explanation: sentences(
      `Of ${formatBytes(freeBytes)} free${name ? ` in the ${name} zone` : ''}, only ` +
        `${formatBytes(freeBytes - freeCmaBytes)} lay outside CMA.`,
      largestOtherBytes < bytesOf(request) && `That had no block of ${size}.`,
      request
        ? `CMA lends its pages only for movable data, and this request for ${size} was not movable.`
        : 'CMA lends its pages only for movable data. The line with the request is missing.',
    ),
    evidence,
    actions: [
      'Lower cma=, or place the area in high memory, so that the kernel keeps more for itself.',
      'If slab_unreclaimable is large, look for a leak in /proc/slabinfo.',
    ],
  };
}
