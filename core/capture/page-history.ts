import { PageRuns } from '../base/page-runs';
import { partitionPoint } from '../base/partition-point';
import { Column, TextPool } from '../base/series/column';
import type { HeldRun } from './cma-areas';

const MIN_CHANGES_PER_CHECKPOINT = 1024;

/** The runs of one CMA area at any past moment, replayed from the nearest checkpoint. */
export class PageHistory {
  private readonly timesUs = new Column();
  private readonly pfns = new Column();
  /** Negative for a release. */
  private readonly pages = new Column();
  private readonly owners = new Column();
  private readonly ownerNames = new TextPool();
  private readonly checkpoints = [{ changes: 0, timeUs: -Infinity, runs: [] as HeldRun[] }];

  /**
   * @param change Its `pages` are negative for a release.
   * @param after The area's runs, with the change made.
   */
  record(timeUs: number, change: HeldRun, after: PageRuns<HeldRun>): void {
    this.timesUs.push(this.notBeforeLast(timeUs));
    this.pfns.push(change.page);
    this.pages.push(change.pages);
    this.owners.push(this.ownerNames.numberOf(change.owner));

    // Spacing them by the number of runs keeps their total size in proportion to the changes.
    const changes = this.pages.length - this.checkpoints.at(-1)!.changes;
    if (changes >= Math.max(MIN_CHANGES_PER_CHECKPOINT, after.length)) {
      this.checkpoint(timeUs, after.list());
    }
  }

  /** From this moment the area holds these runs, whatever came before. */
  checkpoint(timeUs: number, runs: HeldRun[]): void {
    this.checkpoints.push({ changes: this.pages.length, timeUs: this.notBeforeLast(timeUs), runs });
  }

  runsAt(timeUs: number): PageRuns<HeldRun> {
    const { checkpoints } = this;
    const after = partitionPoint(checkpoints.length, (i) => checkpoints[i]!.timeUs <= timeUs);
    const checkpoint = checkpoints[after - 1]!;
    const runs = new PageRuns(checkpoint.runs);
    const end = this.timesUs.countUpTo(timeUs);
    for (let change = checkpoint.changes; change < end; change++) this.apply(change, runs);
    return runs;
  }

  private apply(change: number, runs: PageRuns<HeldRun>): void {
    const page = this.pfns.at(change);
    const pages = this.pages.at(change);
    if (pages < 0) return void runs.release({ page, pages: -pages });
    const owner = this.ownerNames.textOf(this.owners.at(change));
    runs.hold({ page, pages, owner, sinceUs: this.timesUs.at(change) });
  }

  private notBeforeLast(timeUs: number): number {
    const lastChangeUs = this.timesUs.length ? this.timesUs.last : -Infinity;
    return Math.max(timeUs, lastChangeUs, this.checkpoints.at(-1)!.timeUs);
  }
}
