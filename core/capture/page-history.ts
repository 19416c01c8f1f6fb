import { Column, TextPool } from '../base/series/column';
import { partitionPoint } from '../base/partition-point';
import { PageRuns, type HeldRun } from './page-runs';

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
  private runs: PageRuns;

  constructor(
    private firstPfn: number,
    private endPfn: number,
  ) {
    this.runs = new PageRuns(firstPfn, endPfn);
  }

  get now(): PageRuns {
    return this.runs;
  }

  setBounds(firstPfn: number, endPfn: number): void {
    [this.firstPfn, this.endPfn] = [firstPfn, endPfn];
    this.runs = new PageRuns(firstPfn, endPfn, this.runs.list());
  }

  replace(timeUs: number, runs: HeldRun[]): void {
    this.runs = new PageRuns(this.firstPfn, this.endPfn, runs);
    this.checkpoint(timeUs);
  }

  hold(timeUs: number, pfn: number, pages: number, owner?: string): void {
    this.record(timeUs, pfn, pages, owner);
  }

  release(timeUs: number, pfn: number, pages: number): void {
    this.record(timeUs, pfn, -pages);
  }

  runsAt(timeUs: number): PageRuns {
    const { checkpoints } = this;
    const after = partitionPoint(checkpoints.length, (i) => checkpoints[i]!.timeUs <= timeUs);
    const checkpoint = checkpoints[after - 1]!;
    const runs = new PageRuns(this.firstPfn, this.endPfn, checkpoint.runs);
    const end = this.timesUs.countUpTo(timeUs);
    for (let change = checkpoint.changes; change < end; change++) this.apply(change, runs);
    return runs;
  }

  private record(timeUs: number, pfn: number, pages: number, owner?: string): void {
    this.timesUs.push(this.notBeforeLast(timeUs));
    this.pfns.push(pfn);
    this.pages.push(pages);
    this.owners.push(this.ownerNames.numberOf(owner));
    this.apply(this.pages.length - 1, this.runs);

    // Spacing them by the number of runs keeps their total size in proportion to the changes.
    const changes = this.pages.length - this.checkpoints.at(-1)!.changes;
    if (changes >= Math.max(MIN_CHANGES_PER_CHECKPOINT, this.runs.length)) this.checkpoint(timeUs);
  }

  private apply(change: number, runs: PageRuns): void {
    const pfn = this.pfns.at(change);
    const pages = this.pages.at(change);
    if (pages < 0) return runs.release(pfn, -pages);
    const owner = this.ownerNames.textOf(this.owners.at(change));
    runs.hold({ pfn, pages, owner, sinceUs: this.timesUs.at(change) });
  }

  private checkpoint(timeUs: number): void {
    const changes = this.pages.length;
    this.checkpoints.push({ changes, timeUs: this.notBeforeLast(timeUs), runs: this.runs.list() });
  }

  private notBeforeLast(timeUs: number): number {
    const lastChangeUs = this.timesUs.length ? this.timesUs.last : -Infinity;
    return Math.max(timeUs, lastChangeUs, this.checkpoints.at(-1)!.timeUs);
  }
}
