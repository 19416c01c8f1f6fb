import type { BenchEvent, EventOf } from '../../formats/events';
import type { HolderKind } from '../../formats/events/memory';
import type { CmaAreas } from '../../capture/cma-areas';
import type { CmaHolders } from '../../capture/cma-holders';
import { recall, remember } from '../../base/bounded-map';
import {
  formatBytes,
  formatDuration,
  PAGE_BYTES,
  US_PER_MS,
  US_PER_SECOND,
} from '../../base/units';
import type { Quote } from '../evidence/quote';
import { processOf, type Finding } from './finding';
import { groupBy, type Group } from '../../base/group-by';
import { listNames, sentences } from '../../base/text/wording';
import { describeProcessLeak, ProcessLeaks, type ProcessLeak } from './process-leaks';
import type { Progress, Watch } from './watch';

/** A pool is made in a burst, and is small. Growth must outdo one of these to be more. */
const ABANDONED_GROWTH = [{ count: 5, spanUs: 250 * US_PER_MS }];
const HELD_GROWTH = [
  { count: 8, spanUs: 10 * US_PER_SECOND },
  { count: 40, spanUs: US_PER_SECOND },
];
/** Growth that pauses for more than this share of its span comes in bursts, as pools do. */
const MAX_PAUSE_SHARE = 0.5;
const OVERDUE_FACTOR = 2;
/** Each look walks every buffer, and failures come in storms. */
const MAX_LOOKS_AT_FAILURES = 20;

const REMEDIES: Record<HolderKind, string> = {
  handle: 'Close each GEM handle (GEM_CLOSE, or DESTROY_DUMB) when done with it.',
  name: 'A flink name lasts as long as any handle: close it in every client.',
  fd: 'close() each dma-buf fd once it is imported or sent. /proc/PID/fd lists them.',
  mapping: 'munmap() each buffer: closing its handle or fd does not end a mapping.',
  attachment: 'Have the importer detach: close its handle, or release its V4L2 buffers.',
  device: 'The driver keeps a reference: check that each job or framebuffer is released.',
};

/** The buffers of one size whose labels differ only in their numbers. */
interface Sort {
  stem: string;
  bytes: number;
  /** The longest that one of them has lived and still been freed. */
  lifetimeUs: number;
}

interface Alive {
  label: string;
  sort: Sort;
  sinceUs: number;
  holders: Pick<EventOf<'buffer.hold'>, 'kind' | 'holder' | 'pid'>[];
  /** The kind of reference that made it. */
  maker?: HolderKind;
}

/** The buffer's creator has released it, but something else still holds a reference. */
function isAbandoned({ maker, holders }: Alive): boolean {
  return maker !== undefined && !holders.some(({ kind }) => kind === maker);
}

function familyOf(buffer: Alive): string {
  const holders = buffer.holders.map(({ kind }) => kind).sort();
  return `${buffer.sort.stem} ${buffer.sort.bytes} ${isAbandoned(buffer)} ${holders.join()}`;
}

/**
 * Finds two kinds of leak. A process leaks if the floor of its CMA keeps rising. The buffers of a
 * workload, and those outside CMA, leak if the number of one kind of them only ever grows.
 */
export class LeakWatch implements Watch {
  readonly eventTypes = [
    ...(['buffer.create', 'buffer.hold', 'buffer.drop', 'buffer.free'] as const),
    ...(['cma.alloc', 'cma.release', 'cma.snapshot', 'cma.held', 'cma.holders'] as const),
    ...(['cma.floors', 'gap'] as const),
  ];
  private readonly buffers = new Map<number, Alive>();
  private processes = new ProcessLeaks();
  private holders: CmaHolders;
  private holdersVersion = 0;
  /** By stem, and then by size. */
  private readonly sorts = new Map<string, Map<number, Sort>>();
  /** Found when memory ran out. The program may have been ended since, and its buffers freed. */
  private readonly exhausting = new Map<string, Finding>();
  /** The leaks of earlier boots, each kind once. */
  private readonly earlier = new Map<string, Finding>();
  private looks = 0;
  private hasBuffers = false;
  private lastLookUs = -Infinity;

  constructor(private readonly areas: CmaAreas) {
    this.holders = areas.holders;
  }

  beginBoot(endUs: number): void {
    for (const [key, finding] of this.leaksOfBoot(endUs)) remember(this.earlier, key, finding);
    for (const state of [this.buffers, this.sorts, this.exhausting]) state.clear();
    this.processes = new ProcessLeaks();
    this.holders = this.areas.holders;
    this.holdersVersion = 0;
    this.looks = 0;
    this.hasBuffers = false;
    this.lastLookUs = -Infinity;
  }

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'buffer.create': {
        const { buffer, label, bytes, timeUs } = event;
        this.hasBuffers = true;
        return remember(this.buffers, buffer, this.newBuffer(label, bytes, timeUs));
      }
      case 'buffer.hold':
      case 'buffer.drop':
        return this.changeHolders(event);
      case 'buffer.free':
        return this.free(event.buffer, event.timeUs);
      case 'cma.alloc':
        return event.error === null ? this.followHolders(event.timeUs) : this.addFailure(event);
      case 'cma.floors':
        return this.processes.restoreFloors(event.floors);
      case 'gap':
        return this.addGap(event);
      default:
        return this.followHolders(event.timeUs);
    }
  }

  /** For a cut's snapshot. */
  events(timeUs: number): EventOf<'cma.floors'>[] {
    const floors = this.processes.saveFloors();
    return floors.length ? [{ type: 'cma.floors', timeUs, floors }] : [];
  }

  /** Those of this boot. */
  processLeaks(endUs: number): ProcessLeak[] {
    // A workload's buffers tell more than the pages that its steps hold.
    return this.processes.leaks(endUs).filter(({ pid }) => pid !== null || !this.hasBuffers);
  }

  findings({ endUs }: Pick<Progress, 'endUs'>): Finding[] {
    return [...new Map([...this.earlier, ...this.leaksOfBoot(endUs)]).values()];
  }

  private leaksOfBoot(endUs: number): [key: string, Finding][] {
    const found = new Map(this.exhausting);
    for (const leak of this.leaks(endUs)) {
      if (!found.has(familyOf(leak[0]))) found.set(familyOf(leak[0]), describe(leak));
    }
    for (const leak of this.processLeaks(endUs)) {
      if (!found.has(leak.process)) found.set(leak.process, describeProcessLeak(leak));
    }
    return [...found].map(([family, finding]) => [`${family} ${finding.severity}`, finding]);
  }

  private newBuffer(label: string, bytes: number, sinceUs: number): Alive {
    const stem = label.replace(/\d+/g, '');
    const sizes = recall(this.sorts, stem, () => new Map<number, Sort>());
    const sort = recall(sizes, bytes, () => ({ stem, bytes, lifetimeUs: 0 }));
    return { label, sort, sinceUs, holders: [] };
  }

  private changeHolders(event: EventOf<'buffer.hold' | 'buffer.drop'>): void {
    const buffer = this.buffers.get(event.buffer);
    if (!buffer) return;
    // A scan finds references in no order, and a driver's attachment never makes a buffer.
    if (event.pid === undefined && event.kind !== 'attachment') buffer.maker ??= event.kind;
    if (event.type === 'buffer.hold') return void buffer.holders.push(event);
    const index = buffer.holders.findIndex(
      (one) => one.kind === event.kind && one.holder === event.holder,
    );
    if (index >= 0) buffer.holders.splice(index, 1);
  }

  private free(key: number, timeUs: number): void {
    const buffer = this.buffers.get(key);
    if (!buffer) return;
    this.buffers.delete(key);
    buffer.sort.lifetimeUs = Math.max(buffer.sort.lifetimeUs, timeUs - buffer.sinceUs);
  }

  private followHolders(timeUs: number): void {
    const { version, changed } = this.holders;
    if (version !== this.holdersVersion) this.processes.follow(changed, timeUs);
    this.holdersVersion = version;
  }

  /** Releases may be among the lost events. Where there are scans, the next one makes up for them. */
  private addGap({ lostEvents, durationUs, timeUs }: EventOf<'gap'>): void {
    const hasLost = lostEvents !== null || durationUs > 0;
    if (hasLost && this.holders.limits === null) this.processes.noteGap(timeUs);
  }

  private addFailure({ timeUs, line, pages, error, fellBack }: EventOf<'cma.alloc'>): void {
    const isSameStorm = timeUs - this.lastLookUs < US_PER_SECOND;
    const isHarmless = fellBack || error === 'EINTR';
    if (isHarmless || isSameStorm || this.looks++ >= MAX_LOOKS_AT_FAILURES) return;
    this.lastLookUs = timeUs;
    const failure = { timeUs, ...(line !== undefined && { line }), text: 'A CMA request failed' };
    this.processes.noteFailure(failure, pages * PAGE_BYTES);
    for (const leak of this.leaks(timeUs)) {
      this.exhausting.set(familyOf(leak[0]), describe(leak, failure));
    }
  }

  private leaks(nowUs: number): Group<Alive>[] {
    if (this.buffers.size === 0) return [];
    // A recorded program's CMA buffers are judged by their process.
    const sizesInCma = this.holders.sizesHeld();
    const alive = [...this.buffers.values()].filter(({ maker, sort }) => {
      return maker !== undefined || !sizesInCma.has(sort.bytes);
    });
    alive.sort((a, b) => a.sinceUs - b.sinceUs);
    return groupBy(alive, familyOf).filter((family) => {
      // In a ring, the oldest buffer is no older than those before it were when they went.
      const usualUs = family[0].sort.lifetimeUs;
      return nowUs - family[0].sinceUs > OVERDUE_FACTOR * usualUs && keepsGrowing(family, nowUs);
    });
  }
}

function keepsGrowing(family: Group<Alive>, nowUs: number): boolean {
  const [firstUs, lastUs] = [family[0].sinceUs, family.at(-1)!.sinceUs];
  const spanUs = lastUs - firstUs;
  const limits = isAbandoned(family[0]) ? ABANDONED_GROWTH : HELD_GROWTH;
  if (!limits.some((limit) => family.length >= limit.count && spanUs >= limit.spanUs)) return false;
  const pauseAfter = (index: number) =>
    (family[index + 1]?.sinceUs ?? nowUs) - family[index]!.sinceUs;
  return family.every((_, index) => pauseAfter(index) <= MAX_PAUSE_SHARE * spanUs);
}

function describe(family: Group<Alive>, failure?: Quote): Finding {
  const [first] = family;
  const last = family.at(-1)!;
  const spanUs = last.sinceUs - first.sinceUs;
  const rate = formatBytes(((family.length - 1) * first.sort.bytes * US_PER_SECOND) / spanUs);
  const kinds = [...new Set(first.holders.map(({ kind }) => kind))];
  const heldBy = kinds.length ? `, each held by its ${listNames(kinds)}` : '';
  const stillHeld = (buffer: Alive, which: string) => ({
    timeUs: buffer.sinceUs,
    text: sentences(
      `The ${which}: ${buffer.label}`,
      kinds.length > 0 && `(held by ${listNames(buffer.holders.map(({ holder }) => holder))})`,
    ),
  });
  const task = first.holders.find(({ pid }) => pid !== undefined)?.holder.replace(/: [^:]*$/, '');
  const isExhausted = failure !== undefined;
  return {
    kind: 'leak.buffers',
    subject: task ? processOf(task) : processOf(first.label).replace(/\W*\d+$/, ''),
    severity: isExhausted && isAbandoned(first) ? 'error' : 'warning',
    confidence: isAbandoned(first) ? 'likely' : 'possible',
    title: `Buffers leak: ${family.length} of ${formatBytes(first.sort.bytes)}${heldBy}`,
    explanation: sentences(
      `They piled up over ${formatDuration(spanUs)}, at ${rate} a second, to ` +
        `${formatBytes(family.length * first.sort.bytes)}${isExhausted ? ', when CMA ran out' : ''}.`,
      isAbandoned(first)
        ? `The ${first.maker} that made each one was closed, so the program seems done with them.`
        : 'A cache or pool that is still filling would look the same.',
    ),
    evidence: [
      stillHeld(first, 'oldest'),
      stillHeld(last, 'newest'),
      ...(failure ? [failure] : []),
    ],
    actions: kinds.length
      ? kinds.map((kind) => REMEDIES[kind])
      : ['To see what holds them, read /sys/kernel/debug/dma_buf/bufinfo and /proc/PID/fd.'],
  };
}
