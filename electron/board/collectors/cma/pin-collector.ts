import { SCAN_LIFE_US } from '#core/analysis/diagnosis/cma/pinners';
import { SLOW_REQUEST_US } from '#core/analysis/diagnosis/cma/request-time';
import { errnoName } from '#core/base/errno';
import { US_PER_SECOND } from '#core/base/units';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { NativeAgent } from '../../agent/native-agent';
import type { Collector, CollectorContext } from '../collector';
import { readPinReport } from './pin-report';
import type { WatchedArea } from './watched-area';

type Request = EventOf<'cma.alloc' | 'cma.alloc-update'>;
type Look = Omit<EventOf<'cma.pins'>, 'type' | 'area' | 'isTraced'>;

/** A job's parent is the agent, whose file is gone by now. */
const SCANNER = 'exec /proc/$PPID/exe pins';
/** As many as the agent takes. */
const MAX_PAGES = 256;
/** A scan walks every process's page tables, so a flood of requests must not keep it running. */
const REST_AFTER_FAILURE_US = US_PER_SECOND;

const NO_AGENT = 'only the agent for ARMv7 can look for them, and a shell watched this board';
const NO_PLACE =
  'no trace of page_isolation:test_pages_isolated names the pages, and the board does not tell ' +
  'where the area lies';
const REASONS: Record<string, string> = {
  ENOENT: 'the kernel has no /proc/kpageflags, which needs CONFIG_PROC_PAGE_MONITOR',
  EACCES: 'reading /proc/kpageflags needs a login as root',
};

/** Looks at the pages that stood in a request's way, as soon as the request is seen to end. */
export class PinCollector implements Collector {
  private readonly events: BenchEvent[] = [];
  /** By area, the pages that wait for a scan. An empty set stands for the whole area. */
  private readonly wanted = new Map<string | null, Set<number>>();
  private scanning: Promise<void> | null = null;
  private lastScanUs = -Infinity;
  private latestUs = 0;

  constructor(
    private readonly context: CollectorContext,
    private readonly areas: WatchedArea[],
    private readonly isTraced: boolean,
  ) {}

  /** Takes the events of a round, once the reports of one request have been merged. */
  notice(events: BenchEvent[], nowUs: number): void {
    this.latestUs = nowUs;
    for (const event of events) {
      if (event.type !== 'cma.alloc' && event.type !== 'cma.alloc-update') continue;
      const isRepeat = event.type === 'cma.alloc-update' && event.reportedBy?.at(-1) !== 'trace';
      if (isRepeat || !this.isWorthScan(event)) continue;
      const pfns = this.wanted.get(event.area) ?? [];
      this.wanted.set(event.area, new Set([...pfns, ...(event.stuckPfns ?? [])].slice(-MAX_PAGES)));
    }
    if (this.wanted.size && nowUs - this.lastScanUs >= REST_AFTER_FAILURE_US)
      void this.scanWanted();
  }

  take(): BenchEvent[] {
    return this.events.splice(0);
  }

  async finish(): Promise<void> {
    this.context.requestRound();
    await this.scanning;
    await this.scanWanted();
  }

  private isWorthScan({ error, busyRetries, stuckPfns, latencyUs, timeUs }: Request): boolean {
    if (error !== null) return Boolean(busyRetries) || (error === 'EBUSY' && !this.isTraced);
    const isRested = timeUs - this.lastScanUs >= SCAN_LIFE_US;
    return stuckPfns !== undefined && (latencyUs ?? 0) >= SLOW_REQUEST_US && isRested;
  }

  private scanWanted(): Promise<void> {
    this.scanning ??= this.scanEachArea()
      // The session reports a lost agent, and a board with no room for one more job goes unscanned.
      .catch(() => {})
      .finally(() => (this.scanning = null));
    return this.scanning;
  }

  private async scanEachArea(): Promise<void> {
    for (const [area, pfns] of [...this.wanted]) {
      this.wanted.delete(area);
      const look = await this.scan(area, [...pfns]);
      this.lastScanUs = look.timeUs;
      this.events.push({ type: 'cma.pins', area, isTraced: pfns.size > 0, ...look });
      this.context.requestRound();
    }
  }

  private async scan(name: string | null, pfns: number[]): Promise<Look> {
    const { agent } = this.context;
    const unseen = (reason: string) => ({
      timeUs: this.latestUs,
      stuckPages: [],
      suspects: [],
      reason,
    });
    if (!(agent instanceof NativeAgent)) return unseen(NO_AGENT);
    const area = this.areas.find(({ area }) => area.name === name)?.area;
    const whole = area?.basePfn ? `within ${area.basePfn} ${area.pages}` : '';
    const pages = pfns.join(' ') || whole;
    if (!pages) return unseen(NO_PLACE);

    const lines: string[] = [];
    const { exitCode, endUs } = await agent.run(`${SCANNER} ${pages}`, (line) => lines.push(line));
    if (exitCode === 0) return { timeUs: endUs, ...readPinReport(lines) };
    return unseen(REASONS[errnoName(exitCode)] ?? `the scan ended with status ${exitCode}`);
  }
}
