import { groupBy, type Group } from '../../../base/group-by';
import { listNames, sentences } from '../../../base/text/wording';
import { formatCount, formatPages, totalPages } from '../../../base/units';
import type { BenchEvent, EventOf } from '../../../formats/events';
import { addFrames } from '../../boot/backtrace';
import { quoteAt, type Quote } from '../../evidence/quote';
import type { RecentLines } from '../../evidence/recent-lines';
import { about, functionOf, processOf, type Finding } from '../finding';
import type { Watch } from '../watch';

const MAX_OWNERS = 1024;
const MAX_STUCK_PAGES = 256;
const QUOTED_OWNERS = 4;
const SHOWN_CALLERS = 4;
/** The kernel says why it dumps a page just before that page's owner. */
const LINES_AFTER_REASON = 4;

/** The allocators through which every request passes, and which therefore name no one. */
const ALLOCATOR =
  /page_owner|_alloc_hook|prep_new_page|from_freelist|alloc_(?:frozen_)?pages|folio_alloc|alloc_folio|get_(?:free|zeroed)_page|k[vmz]*alloc|vmalloc|slab|kmem_cache|save_stack|stack_trace|_(?:map|free)_pages$|freepages_range|alloc_contig|cma_alloc|^_*dma_(?:direct_)?alloc|from_contiguous/;
const THROUGH_CMA = /cma_alloc|alloc_contig_range|from_contiguous/;
const FAILED_TO_MOVE = /page dumped because: (?:migration fail|isolation fail|unmovable page)/;
const END_OF_RECORD = /^\s*$|page last free|Call [Tt]race|Backtrace/;

interface Allocation {
  task?: string;
  frames: string[];
}

/** A "stuck" page is one that the input shows CMA failing to move. */
type Sort = 'stuck' | 'unmovable' | 'buffer' | 'movable';

interface OpenRecord extends Allocation {
  pages: number;
  isMovable: boolean;
  isStuck: boolean;
  quote: Quote;
}

/** The pages of one sort that one function or process allocated, with their first record. */
interface Owner extends OpenRecord {
  sort: Sort;
  name: string;
}

function callersOf(frames: string[]): string[] {
  return frames.map(functionOf).filter((name) => !ALLOCATOR.test(name));
}

/** "allocated by player-412 in a < b < c" */
export function describeCallers({ task, frames }: Allocation): string {
  const callers = callersOf(frames).slice(0, SHOWN_CALLERS).join(' < ');
  return sentences('allocated', task && `by ${task}`, callers && `in ${callers}`);
}

/** A movable page is some process's memory, and any other is best known by the code that took it. */
function ownerOf(record: OpenRecord): Owner {
  const { frames, task, isMovable, isStuck } = record;
  let sort: Sort = isMovable ? 'movable' : 'unmovable';
  if (isStuck) sort = 'stuck';
  if (frames.some((name) => THROUGH_CMA.test(name))) sort = 'buffer';
  const [process, caller] = [task && processOf(task), callersOf(frames)[0]];
  const name = isMovable && sort !== 'buffer' ? (process ?? caller) : (caller ?? process);
  return { ...record, sort, name: name ?? 'an unknown caller' };
}

function addOwner(owners: Map<string, Owner>, record: OpenRecord): void {
  const owner = ownerOf(record);
  const key = `${owner.sort} ${owner.name}`;
  const known = owners.get(key);
  if (known) owners.set(key, { ...known, pages: known.pages + owner.pages });
  else if (owners.size < MAX_OWNERS) owners.set(key, owner);
}

/** Says who has pages in CMA, by a dump of page_owner or by the records in a log. */
export class PageOwnerWatch implements Watch {
  readonly eventTypes = ['page.owner', 'cma.alloc', 'cma.alloc-update'] as const;
  private readonly owners = new Map<string, Owner>();
  private readonly stuckPfns = new Set<number>();
  /** The record whose backtrace is being read. */
  private open: OpenRecord | null = null;
  /** The records that tell their page block's type. */
  private placed = 0;

  constructor(private readonly recent: RecentLines) {}

  beginBoot(): void {
    this.close();
    this.stuckPfns.clear();
  }

  add(event: BenchEvent): void {
    if (event.type === 'page.owner') return this.addRecord(event);
    if (!('stuckPfns' in event) || this.stuckPfns.size >= MAX_STUCK_PAGES) return;
    for (const pfn of event.stuckPfns ?? []) this.stuckPfns.add(pfn);
  }

  addLine(line: EventOf<'log.line'>): boolean {
    if (!this.open) return false;
    if (END_OF_RECORD.test(line.text) && this.open.frames.length) this.close();
    else addFrames(this.open.frames, line.text);
    return true;
  }

  findings(): Finding[] {
    const owners = new Map(this.owners);
    if (this.open) addOwner(owners, this.open);
    const largestFirst = [...owners.values()].sort((a, b) => b.pages - a.pages);
    const inTheWay = largestFirst.filter(({ sort }) => sort === 'stuck' || sort === 'unmovable');
    const findings = groupBy(inTheWay, ({ sort }) => sort).map(describeInTheWay);
    const others = largestFirst.filter((owner) => !inTheWay.includes(owner));
    const hasMore = others.length > 0 || (this.placed > 0 && !findings.length);
    return hasMore ? [...findings, describeOthers(others, this.placed)] : findings;
  }

  private addRecord(event: EventOf<'page.owner'>): void {
    this.close();
    const { pfn, pages, isMovable, isInCma, task } = event;
    if (isInCma !== null) this.placed++;
    const isStuck =
      pfn === null
        ? this.recent.last(LINES_AFTER_REASON).some(({ text }) => FAILED_TO_MOVE.test(text))
        : [...this.stuckPfns].some((stuck) => stuck >= pfn && stuck < pfn + pages);
    if (!isInCma && !isStuck) return;
    const quote = this.recent.place(event, '');
    this.open = { pages, isMovable, isStuck, task, frames: [], quote };
  }

  private close(): void {
    if (this.open) addOwner(this.owners, this.open);
    this.open = null;
  }
}

function quoteOwners(owners: Owner[]): Quote[] {
  return owners.slice(0, QUOTED_OWNERS).map((owner) => {
    return quoteAt(owner.quote, `${formatPages(owner.pages)}, ${describeCallers(owner)}`);
  });
}

function describeInTheWay(owners: Group<Owner>): Finding {
  const names = owners.map(({ name }) => name);
  const size = formatPages(totalPages(owners));
  const common = {
    kind: 'cma.unmovable',
    ...about(names.slice(0, QUOTED_OWNERS), 'cma'),
    severity: 'warning',
    evidence: quoteOwners(owners),
  } satisfies Partial<Finding>;
  if (owners[0].sort === 'stuck') {
    return {
      ...common,
      confidence: 'likely',
      title: `Pages of ${listNames(names)} could not be migrated (${size})`,
      explanation:
        'The kernel failed to move these pages, as CMA must before it can hand out their range. ' +
        'page_owner tells who allocated a page, who is not always the one that pins it.',
      actions: ['Look there for what keeps a reference: a pipe, direct I/O or buffer heads.'],
    };
  }
  return {
    ...common,
    confidence: 'certain',
    title: `${listNames(names)} took ${size} of unmovable memory inside CMA`,
    explanation:
      'CMA lends its pages only to allocations that can be moved. These were made without ' +
      '__GFP_MOVABLE, so every request whose range covers them fails with EBUSY.',
    actions: [
      'The page allocator should never have put them there. Look for a patch that lets other ' +
        'allocations use CMA, or for a page block that changed its type while they were in it.',
    ],
  };
}

function describeOthers(owners: Owner[], records: number): Finding {
  const pagesOf = (sort: Sort) => totalPages(owners.filter((owner) => owner.sort === sort));
  const contents = listNames([
    pagesOf('buffer') ? `${formatPages(pagesOf('buffer'))} of buffers` : null,
    pagesOf('movable') ? `${formatPages(pagesOf('movable'))} of movable pages` : null,
  ]);
  return {
    kind: 'memory.page-owner',
    subject: 'page_owner',
    severity: 'info',
    confidence: 'certain',
    title: `page_owner lists ${contents || 'no pages'} in CMA`,
    explanation: sentences(
      `${formatCount(records, 'record was', 'records were')} read.`,
      pagesOf('movable') > 0 && 'A dump does not show whether a movable page is pinned.',
    ),
    evidence: quoteOwners(owners),
    actions: pagesOf('movable')
      ? ['To find a pin, put a trace of cma:* and page_isolation:* before the dump, in one file.']
      : [],
  };
}
