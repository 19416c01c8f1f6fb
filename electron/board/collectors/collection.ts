import type { BenchEvent } from '#core/formats/events/index';
import type { DataSource } from '#core/formats/events/run';
import type { Profile } from '#core/formats/profile/schema';
import { nameAreas } from '../survey/name-areas';
import { reportOf } from '../survey/report';
import { tracedSources, type SourceStatus } from '../survey/sources';
import type { BoardSurvey } from '../survey/survey';
import type { BoardAgent } from '../agent/board-agent';
import { totalPages } from '#core/base/units';
import { CmaCollector } from './cma/cma-collector';
import { HolderCollector } from './cma/holder-collector';
import { HeldPages } from './cma/held-pages';
import { PinCollector } from './cma/pin-collector';
import { CmaRequests, type StepDemand } from './cma/requests';
import type { WatchedArea } from './cma/watched-area';
import { SourceUnavailable, type Collector, type CollectorContext } from './collector';
import { GpuMappings, type GpuMappingPlan } from './gpu-mappings/gpu-mappings';
import { collectKernelLog } from './kernel-log';
import { collectMaliProfiling } from './mali-profiling';
import { collectBufinfo, collectGpuClock, collectGpuMemory } from './polled-files';
import type { Timeline } from './timeline';
import { collectTrace, type TraceCollector } from './trace';
import type { TracePlan } from './trace-plan';

export interface CollectionPlan {
  board: BoardSurvey;
  profile: Profile;
  /** Sources that are not to be read, each with what to say of it instead. */
  overrides: SourceStatus[];
  gpuMappings: GpuMappingPlan;
  trace: TracePlan;
}

/** All the collectors of one run, and the order in which their events are handed on. */
export class Collection {
  private readonly statuses: Map<DataSource, SourceStatus>;
  private readonly wanted: Set<DataSource>;
  private readonly cma: CmaCollector;
  private readonly collectors: Collector[] = [];
  private log: Collector | undefined;
  private trace: TraceCollector | undefined;
  private holders: HolderCollector | undefined;
  private gpuMappings: GpuMappings | undefined;
  /** Made once everything is started. */
  private requests: CmaRequests | undefined;
  /** For a default area with no bitmap. */
  private heldPages: HeldPages | undefined;
  private pins: PinCollector | undefined;
  private isHeld = false;

  constructor(
    private readonly plan: CollectionPlan,
    private readonly timeline: Timeline,
  ) {
    const { board, profile, overrides } = plan;
    this.statuses = new Map(board.sources.map((one) => [one.source, one]));
    this.wanted = new Set(board.sources.filter((one) => one.present).map((one) => one.source));
    this.override(overrides);
    this.cma = new CmaCollector(board, nameAreas(board, profile));
  }

  get defaultArea(): WatchedArea | undefined {
    return this.cma.areas[0];
  }

  /** The pages that drivers hold in the default area, or null if that is not known. */
  get usedPages(): number | null {
    const runs = this.defaultArea?.runs;
    return runs ? totalPages(runs) : (this.heldPages?.pages ?? null);
  }

  /** Before the start: these sources are not to be read. */
  override(statuses: SourceStatus[]): void {
    for (const status of statuses) {
      this.wanted.delete(status.source);
      this.statuses.set(status.source, status);
    }
  }

  /** Before the start: this source is neither read nor missed. */
  omit(source: DataSource): void {
    this.wanted.delete(source);
    this.statuses.delete(source);
  }

  /** Starts every source that the board has, and opens the timeline with them and with CMA. */
  async start(agent: BoardAgent): Promise<void> {
    const { board } = this.plan;
    const context = {
      agent,
      board,
      start: await agent.sync(),
      requestRound: () => this.endRound(),
    };
    const traced = tracedSources(board).filter(
      (one) => one !== 'scheduler' || this.wanted.has(one),
    );
    this.log = await this.open(['kernel-log'], collectKernelLog, context);
    this.trace = await this.openTrace(traced, context);
    const others = [
      await this.openGpuMappings(context),
      await this.open(
        traced.includes('gpu-jobs') ? [] : ['gpu-jobs'],
        collectMaliProfiling,
        context,
      ),
      await this.open(['gpu-clock'], collectGpuClock, context),
      await this.open(['gpu-memory'], collectGpuMemory, context),
      ...(await this.openBuffers(context)),
    ];
    this.collectors.push(...others.filter((collector) => collector !== undefined));
    const isTraced = this.wanted.has('cma-trace');
    if (this.wanted.has('cma-bitmap') || this.wanted.has('cma-counters')) {
      await this.cma.start(agent, isTraced);
      if (this.defaultArea && !this.defaultArea.area.bitmap) {
        this.heldPages = new HeldPages(this.defaultArea);
        await this.heldPages.start(agent, board, isTraced);
      }
    }

    await this.trace?.beginBusyEvents();
    const { nowUs: timeUs } = await agent.sync();
    const sources = [...this.statuses.values()].map((status): BenchEvent => ({
      type: 'source',
      timeUs,
      ...status,
    }));
    const report = reportOf(board, this.plan.profile, this.heldPages?.pages ?? undefined);
    const opening = [...sources, ...this.cma.opening(timeUs)];
    this.timeline.begin(timeUs, [...opening, { type: 'board.report', timeUs, report }]);
    this.pins = new PinCollector(context, this.cma.areas, isTraced);
    this.collectors.push(this.pins);
    this.requests = new CmaRequests(this.cma.areas, isTraced);
    this.endRound();
  }

  /** Makes a command of the user's one whose GPU buffers are followed. */
  follow(command: string): string {
    return this.gpuMappings?.follow(command) ?? command;
  }

  endRound(): void {
    if (this.isHeld) return;
    this.gather(false).forEach(this.timeline.add);
    this.timeline.flush();
  }

  /** Keeps events back during a step's kernel calls, until it can be said which are its doing. */
  hold(): void {
    this.isHeld = true;
  }

  /** Adds what was held back to the timeline, and returns the requests that were the step's. */
  release(step: StepDemand) {
    const events = this.isHeld ? this.gather(true, step) : [];
    this.isHeld = false;
    events.forEach(this.timeline.add);
    return events.filter((event) => event.type === 'cma.alloc').filter((event) => event.owner);
  }

  /** Fetches what the board still holds. */
  async finish(agent: BoardAgent): Promise<void> {
    await agent.sync();
    for (const collector of [this.trace, ...this.collectors]) await collector?.finish?.();
  }

  /** Adds whatever is left to the timeline, with no help from the board. */
  drain(): void {
    this.gather(true).forEach(this.timeline.add);
  }

  private gather(atOnce: boolean, step?: StepDemand): BenchEvent[] {
    if (!this.requests) return [];
    const traced = this.trace?.take(atOnce) ?? [];
    this.heldPages?.count(traced);
    const gap = traced.findLast((event) => event.type === 'gap');
    if (gap && this.wanted.has('cma-trace')) this.cma.resynchronise(gap.timeUs);
    const others = this.collectors.flatMap((collector) => collector.take(atOnce));
    const observed = [...traced, ...this.cma.take(), ...others];
    const logged = this.log?.take(atOnce) ?? [];
    const placed = this.gpuMappings?.placeFaults(logged, atOnce) ?? logged;
    const events = this.requests.merge(observed, placed, step);
    this.pins?.notice(events, this.timeline.knownUs);
    this.holders?.notice(events);
    return events;
  }

  private async openTrace(sources: DataSource[], context: CollectorContext) {
    const { trace: plan } = this.plan;
    const collect = () => collectTrace(context, sources, plan);
    // Events that the user asked for by name are not to be left out with only a note.
    return plan.eventPaths.length ? collect() : this.open(sources, collect, context);
  }

  private async openBuffers(context: CollectorContext): Promise<(Collector | undefined)[]> {
    const bufinfo = await this.open(['buffers'], collectBufinfo, context);
    const sources = {
      areas: this.cma.areas.map(({ area }) => area),
      bufinfo: bufinfo?.tracker,
      isTraced: this.wanted.has('cma-trace'),
    };
    const start = () => HolderCollector.start(context, sources);
    this.holders = await this.open(['cma-holders'], start, context);
    return [bufinfo, this.holders];
  }

  private async openGpuMappings(context: CollectorContext): Promise<Collector | undefined> {
    const source = 'gpu-mappings';
    if (!this.wanted.has(source)) {
      this.gpuMappings = await GpuMappings.forFaultsOnly(context, this.trace);
      return this.gpuMappings;
    }
    const start = () => GpuMappings.start(context, this.plan.gpuMappings, this.trace);
    this.gpuMappings = await this.open([source], start, context);
    const detail = this.gpuMappings?.detail;
    if (detail) this.statuses.set(source, { source, present: true, detail });
    return this.gpuMappings;
  }

  private async open<Opened extends Collector>(
    sources: DataSource[],
    collect: (context: CollectorContext) => Promise<Opened>,
    context: CollectorContext,
  ): Promise<Opened | undefined> {
    if (!sources.some((source) => this.wanted.has(source))) return undefined;
    try {
      return await collect(context);
    } catch (error) {
      if (!(error instanceof SourceUnavailable)) throw error;
      this.override(sources.map((source) => ({ source, present: false, detail: error.message })));
      return undefined;
    }
  }
}
