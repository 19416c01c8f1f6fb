import type { BenchEvent } from '#core/formats/events/index';
import type { BoardSurvey } from '../../survey/survey';
import type { BoardAgent } from '../../agent/board-agent';
import type { WatchedArea } from './watched-area';

const SAMPLING = { intervalMs: 1000, afterSteps: true };

/**
 * The pages that drivers hold in an area with no bitmap, where that can be known for sure. sysfs
 * counts the pages handed out since boot, and from Linux 6.9 those given back. With the first count
 * alone, the area must be unused so far, and the trace tells the rest.
 */
export class HeldPages {
  private allocated: number | null = null;
  private released: number | null = null;
  private traced: number | null = null;

  constructor(private readonly watched: WatchedArea) {}

  get pages(): number | null {
    const { allocated, released } = this;
    return allocated === null || released === null ? this.traced : allocated - released;
  }

  /** Call it once the trace, if there is one, is running, so that no request falls in between. */
  async start(agent: BoardAgent, board: BoardSurvey, isTraced: boolean): Promise<void> {
    const poll = async (file: string, onCount: (count: number | null) => void) => {
      const path = `/sys/kernel/mm/cma/${this.watched.area.name}/${file}`;
      if (!board.cmaCountPaths.includes(path)) return;
      await agent.poll(`${board.root}${path}`, SAMPLING, (text) => {
        onCount(/^\d+\s*$/.test(text) ? Number(text) : null);
      });
    };
    await poll('release_pages_success', (count) => (this.released = count));
    await poll('alloc_pages_success', (count) => (this.allocated = count));
    await agent.sync();
    if (isTraced && this.allocated === 0 && this.watched.area.basePfn !== null) this.traced = 0;
  }

  /** Takes the trace's events. Once some are lost, the sum is unknown for good. */
  count(events: BenchEvent[]): void {
    for (const event of events) {
      if (event.type === 'gap') this.traced = null;
      if (this.traced === null) return;
      if (event.type !== 'cma.alloc' && event.type !== 'cma.release') continue;
      if (event.pfn === null || !this.watched.contains(event.pfn)) continue;
      this.traced += event.type === 'cma.alloc' ? event.pages : -event.pages;
    }
  }
}
