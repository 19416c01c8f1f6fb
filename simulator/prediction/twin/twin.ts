import type { Pipeline } from '#core/analysis/pipeline';
import type { CmaAreaTrack } from '#core/capture/cma-area-track';
import { CmaTrack } from '#core/capture/cma-track';
import type { BenchEvent, EventOf, EventSink } from '#core/formats/events/index';
import { startUsOf } from '#core/formats/events/traits';
import type { Profile } from '#core/formats/profile/schema';
import type { Workload } from '#core/formats/workload/schema';
import {
  describeScore,
  type PredictionCounts,
  type TwinScore,
} from '#core/analysis/what-if/twin-score';
import { bootedAreaOf, GRANULE_PAGES, MAX_AREA_PAGES } from '../replay/area-start';
import { BoardArea, tidyRuns } from '../replay/board-area';
import { ClockHistory } from '../replay/clock-history';
import { FollowedWorkload } from '../replay/followed-workload';
import { CmaComparer } from './cma-comparer';
import type { AreaStart } from '../replay/demand';
import { GpuComparer } from './gpu-comparer';
import { JobPredictor, type JobPrediction } from './job-predictor';
import { Predictor } from './predictor';
import type { Divergence, Agreement } from './agreement';

export interface TwinOptions {
  profile: Profile;
  /** Gets the twin's own events, and the divergences. */
  onEvent: EventSink;
  /** The areas of a recording that has no snapshot of them. */
  starts?: AreaStart[];
  /** What the board ran, whose scenes tell how much work each GPU job has. */
  workload?: Workload;
}

interface FollowedArea {
  board: BoardArea;
  comparer: CmaComparer;
  hasRequests: boolean;
}

/**
 * Follows a board's pipeline. It splits each event into demand, which goes to a predictor, and
 * outcome, which goes to a comparer. Nothing flows back from a comparer to a predictor. The one
 * outcome that a predictor gets is a job's run time, after it has answered for that job.
 */
export class Twin {
  readonly score: TwinScore = {
    requests: { right: 0, diverged: 0, knockOn: 0 },
    jobs: { right: 0, diverged: 0, knockOn: 0 },
    waits: { right: 0, diverged: 0, knockOn: 0 },
    unpredictedJobs: 0,
  };
  private readonly names = new CmaTrack();
  private readonly areas = new Map<CmaAreaTrack, FollowedArea>();
  private readonly gpuComparer: GpuComparer;
  private readonly jobPredictor: JobPredictor;
  private readonly workload: FollowedWorkload | undefined;
  private readonly boardClocks = new ClockHistory();
  private predictor: Predictor | null = null;
  private startUs = 0;
  private latestUs = 0;
  private ending: Pick<EventOf<'run.end'>, 'outcome'> = { outcome: 'done' };

  constructor(private readonly options: TwinOptions) {
    this.jobPredictor = new JobPredictor(options.profile);
    this.gpuComparer = new GpuComparer(this.jobPredictor.mhz);
    this.workload = options.workload && new FollowedWorkload(options.workload);
  }

  /** Call it before the board's first event. @returns A function that ends the following. */
  follow(board: Pipeline): () => void {
    // A twin knows more areas than the recording announces, and its events must be placed in them.
    const endAnnouncing = board.follow(
      (event) => event.type === 'cma.area' && this.names.announce(event),
    );
    for (const { name: area, basePfn, pages, isDefault } of this.options.starts ?? []) {
      board.add({ type: 'cma.area', timeUs: 0, area, basePfn, pages, isDefault });
    }
    endAnnouncing();
    return board.follow((event) => {
      this.latestUs = Math.max(this.latestUs, event.timeUs);
      this.route(event, (this.predictor ??= this.begin(event)));
    });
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
        return this.areaOf(event, predictor)?.comparer.noteBusyRange();
      case 'gpu.clock':
        return this.boardClocks.add(event);
      case 'gpu.job':
        return this.addJob(event);
      case 'step':
        return void this.workload?.endStep(event);
      case 'gap':
        for (const { comparer } of this.areas.values()) comparer.noteGap();
        return this.gpuComparer.noteGap();
      case 'run.end':
        if (event.outcome !== 'done') this.ending = { outcome: 'cancelled' };
    }
  }

  /** Both captures start at the same moment, so that a view lines them up. */
  private begin(first: BenchEvent): Predictor {
    const { profile, onEvent, starts = [] } = this.options;
    const timeUs = startUsOf(first);
    onEvent({ type: 'kernel.info', timeUs, version: profile.kernel.version, model: profile.model });
    const predictor = new Predictor(profile.timing, timeUs, onEvent);
    this.startUs = timeUs;
    for (const start of starts) {
      this.startArea(this.names.select(start.name)!, start, timeUs, predictor);
    }
    return predictor;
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
  private areaOf(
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
    const area = actual.pages > 0 ? this.areaOf(actual, predictor) : null;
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
    const board = this.areaOf(event, predictor)?.board;
    const releases = board?.give(board.runAt(event.pfn, event.pages), event.timeUs) ?? [];
    for (const release of releases) predictor.release(release);
  }

  private addJob(actual: EventOf<'gpu.job'>): void {
    const { unit, runUs, task, job, frame, step, status = 'done' } = actual;
    const queuedUs = startUsOf(actual);
    const request = { timeUs: queuedUs, unit, task, work: this.workload?.workOf(actual) };
    const prediction = this.jobPredictor.predict(request);
    this.jobPredictor.learn(request, runUs, status === 'done');

    const { waitUs, run } = prediction;
    const own = run
      ? { unit, runUs: run.us, runFrom: run.from }
      : { unit, runUs, runFrom: 'board' as const };
    const timeUs = Math.max(this.startUs, queuedUs + waitUs) + own.runUs;
    const shown = { type: 'gpu.job' as const, timeUs, ...own, waitUs, job, frame, step, task };
    this.options.onEvent(shown);
    this.judgeJob(prediction, actual, shown);
  }

  private judgeJob(prediction: JobPrediction, actual: EventOf<'gpu.job'>, shown: BenchEvent): void {
    const { gpuComparer, score } = this;
    const { run } = prediction;
    const boardMhz = this.boardClocks.meanMhzOf(actual);
    if (run) this.count(score.jobs, gpuComparer.judgeRun(run, actual, boardMhz), shown);
    else score.unpredictedJobs++;

    if (actual.waitUs !== null) {
      const agreement = gpuComparer.judgeWait(prediction.waitUs, actual, actual.waitUs);
      // A job that was not predicted is in no score, but a strange wait is still worth a mark.
      if (run) this.count(score.waits, agreement, shown);
      else if (typeof agreement !== 'string') this.mark(agreement, shown);
    }
    gpuComparer.noteJob(actual, boardMhz);
  }

  private count(counts: PredictionCounts, agreement: Agreement, predicted: BenchEvent): void {
    if (typeof agreement === 'string') return void counts[agreement]++;
    counts.diverged++;
    this.mark(agreement, predicted);
  }

  private mark(divergence: Divergence, { timeUs }: { timeUs: number }): void {
    this.options.onEvent({ type: 'divergence', timeUs, ...divergence });
  }
}
