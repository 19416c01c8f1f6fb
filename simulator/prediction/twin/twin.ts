import type { CmaAreaTrack } from '#core/capture/cma-area-track';
import { CmaTrack } from '#core/capture/cma-track';
import type { BenchEvent, EventOf, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { reconciled } from '#core/reading/reconcile/reconciler';
import { describeScore, type Tally, type TwinScore } from '#core/analysis/what-if/twin-score';
import { bootedAreaOf, GRANULE_PAGES, MAX_AREA_PAGES } from '../replay/area-start';
import { BoardArea, tidyRuns } from '../replay/board-area';
import { CmaComparer } from './cma-comparer';
import type { AreaStart } from '../replay/demand';
import { GpuComparer } from './gpu-comparer';
import { Predictor } from './predictor';
import type { Divergence, Verdict } from './verdict';

/** For a profile with no GPU. Any clock serves, since the board's is then taken to be the same. */
const NOMINAL_MHZ = 1;

export interface TwinOptions {
  profile: Profile;
  /** Gets the twin's own events, and the divergences. */
  onEvent: EventSink;
  /** The areas of a recording that has no snapshot of them. */
  starts?: AreaStart[];
}

interface FollowedArea {
  board: BoardArea;
  comparer: CmaComparer;
  hasRequests: boolean;
}

/**
 * Is fed a board's events one by one. It splits each into demand, which goes to the predictor, and
 * outcome, which goes to a comparer. Nothing flows back from a comparer to the predictor.
 */
export class Twin {
  readonly score: TwinScore = {
    requests: { right: 0, diverged: 0, knockOn: 0 },
    jobs: { right: 0, diverged: 0, knockOn: 0 },
  };
  private readonly names = new CmaTrack();
  private readonly areas = new Map<CmaAreaTrack, FollowedArea>();
  /** A twin knows more areas than the capture does: those of `starts`. */
  private readonly reconcile = reconciled((event) => this.route(event, this.predictor!));
  private readonly gpuComparer: GpuComparer;
  private readonly twinMhz: number;
  private boardMhz: number | null = null;
  private predictor: Predictor | null = null;
  private latestUs = 0;
  private ending: Pick<EventOf<'run.end'>, 'outcome'> = { outcome: 'done' };

  constructor(private readonly options: TwinOptions) {
    this.twinMhz = options.profile.gpu?.clocksMhz.at(-1) ?? NOMINAL_MHZ;
    this.gpuComparer = new GpuComparer(this.twinMhz);
  }

  add(event: BenchEvent): void {
    if (!this.predictor) this.begin(event);
    this.latestUs = Math.max(this.latestUs, event.timeUs);
    this.reconcile(event);
  }

  /** Ends the twin's capture, with its score as the message. */
  finish(): void {
    const message = describeScore(this.score);
    this.options.onEvent({ type: 'run.end', timeUs: this.latestUs, ...this.ending, message });
  }

  private route(event: BenchEvent, predictor: Predictor): void {
    switch (event.type) {
      case 'cma.area':
        this.names.announce(event);
        return;
      case 'cma.snapshot':
        return this.addSnapshot(event, predictor);
      case 'cma.alloc':
        return this.awaitsTrace(event) ? undefined : this.addRequest(event, predictor);
      case 'cma.alloc-update':
        return this.awaitsTrace(event)
          ? this.addRequest({ ...event, type: 'cma.alloc' }, predictor)
          : undefined;
      case 'cma.release':
        return this.addRelease(event, predictor);
      case 'cma.busy':
        return this.follow(event, predictor)?.comparer.noteBusyRange();
      case 'gpu.clock':
        if (event.mhz > 0 && this.options.profile.gpu) this.boardMhz = event.mhz;
        return;
      case 'gpu.job':
        return this.addJob(event, predictor);
      case 'gap':
        for (const { comparer } of this.areas.values()) comparer.noteGap();
        return this.gpuComparer.noteGap();
      case 'run.end':
        if (event.outcome !== 'done') this.ending = { outcome: 'cancelled' };
    }
  }

  /** Both captures start at the same moment, so that a view lines them up. */
  private begin(first: BenchEvent): void {
    const { profile, onEvent, starts = [] } = this.options;
    const timeUs = first.timeUs - (first.type === 'gpu.job' ? first.runUs : 0);
    onEvent({ type: 'kernel.info', timeUs, version: profile.kernel.version, model: profile.model });
    const predictor = new Predictor(profile.timing, this.twinMhz, timeUs, onEvent);
    this.predictor = predictor;
    for (const start of starts) {
      const { name: area, basePfn, pages, isDefault } = start;
      this.reconcile({ type: 'cma.area', timeUs, area, basePfn, pages, isDefault });
      this.startArea(this.names.select(area)!, start, timeUs, predictor);
    }
  }

  /** A saved log stands before its trace, and only the trace has a failure in its turn. */
  private awaitsTrace({ reportedBy }: EventOf<'cma.alloc' | 'cma.alloc-update'>): boolean {
    return reportedBy?.[0] === 'log' && Boolean(this.options.starts?.length);
  }

  private startArea(known: CmaAreaTrack, start: AreaStart, timeUs: number, predictor: Predictor) {
    const board = new BoardArea(start, this.options.profile.cma.maxAlignOrder);
    const comparer = this.areas.get(known)?.comparer ?? new CmaComparer();
    const area = { board, comparer, hasRequests: false };
    this.areas.set(known, area);
    predictor.start(start, timeUs);
    return area;
  }

  /** An area with no snapshot starts as the profile boots it. Null while its place is unknown. */
  private follow(
    event: EventOf<'cma.alloc' | 'cma.release' | 'cma.busy'>,
    predictor: Predictor,
  ): FollowedArea | null {
    const { pfn, timeUs } = event;
    const known = this.names.areaOf(event);
    const followed = this.areas.get(known);
    if (followed) return followed;
    const identity = this.identityOf(known);
    const booted = bootedAreaOf(this.options.profile, identity);
    const basePfn = known.basePfn ?? (pfn === null ? null : pfn - (pfn % GRANULE_PAGES));
    const size = known.pages ?? booted?.area.pages;
    if (basePfn === null || size === undefined) return null;
    const pages = Math.min(size, MAX_AREA_PAGES);
    const held = tidyRuns(booted?.runs ?? [], pages);
    return this.startArea(known, { ...identity, basePfn, pages, held }, timeUs, predictor);
  }

  private identityOf(known: CmaAreaTrack) {
    return { name: known.name, isDefault: known === this.names.areas[0] };
  }

  /** A later snapshot matters only if it shows demand that no event did. */
  private addSnapshot(event: EventOf<'cma.snapshot'>, predictor: Predictor): void {
    const { runs, timeUs } = event;
    const known = this.names.areaOf(event);
    if (known.pages === null) return;
    const pages = Math.min(known.pages, MAX_AREA_PAGES);
    const held = tidyRuns(runs, pages);
    const followed = this.areas.get(known);
    if (followed) {
      const changedPages = followed.board.changesIn(held).pages;
      if (changedPages === 0) return;
      if (followed.hasRequests)
        this.mark(followed.comparer.judgeSnapshot(changedPages), { timeUs });
    }
    const start = { ...this.identityOf(known), basePfn: known.basePfn ?? 0, pages, held };
    this.startArea(known, start, timeUs, predictor);
  }

  private addRequest(actual: EventOf<'cma.alloc'>, predictor: Predictor): void {
    const area = actual.pages > 0 ? this.follow(actual, predictor) : null;
    if (!area) return;
    const { board, comparer } = area;
    area.hasRequests = true;
    const request = board.demandOf(actual);
    const predicted = predictor.request(request);

    const firstFit = board.firstFit(request);
    const firstFitPfn = firstFit === null ? null : board.start.basePfn + firstFit;
    this.count(this.score.requests, comparer.judge(predicted, actual, firstFitPfn), predicted);

    const { id, pages, timeUs } = request;
    if (actual.pfn === null) {
      // The program never held it, which to the predictor is a buffer that was released at once.
      predictor.release({ kind: 'release', timeUs, area: request.area, id, offsetPages: 0, pages });
      return;
    }
    const unseenReleases = board.take(board.runAt(actual.pfn, pages), id, timeUs);
    for (const release of unseenReleases) predictor.release(release);
  }

  private addRelease(event: EventOf<'cma.release'>, predictor: Predictor): void {
    const board = this.follow(event, predictor)?.board;
    const releases = board?.give(board.runAt(event.pfn, event.pages), event.timeUs) ?? [];
    for (const release of releases) predictor.release(release);
  }

  /** No trace gives the size of a job, so that is taken from the cycles it used. */
  private addJob(actual: EventOf<'gpu.job'>, predictor: Predictor): void {
    const { unit, runUs, waitUs, job, frame, task } = actual;
    const mhz = this.boardMhz ?? this.twinMhz;
    const timeUs = actual.timeUs - runUs - (waitUs ?? 0);
    const predicted = predictor.runJob({ timeUs, unit, cycles: runUs * mhz, job, frame, task });
    const canBeWrong = waitUs !== null || this.boardMhz !== null;
    if (canBeWrong)
      this.count(this.score.jobs, this.gpuComparer.judge(predicted, actual, mhz), predicted);
  }

  private count(tally: Tally, verdict: Verdict, predicted: BenchEvent): void {
    if (typeof verdict === 'string') return void tally[verdict]++;
    tally.diverged++;
    this.mark(verdict, predicted);
  }

  private mark(divergence: Divergence, { timeUs }: { timeUs: number }): void {
    this.options.onEvent({ type: 'divergence', timeUs, ...divergence });
  }
}
