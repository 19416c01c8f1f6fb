import type { EventOf, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { cmaLatencyUs } from '../../memory/cma/cma-latency';
import type { AreaStart, CmaRelease, CmaRequest, JobRequest } from '../replay/demand';
import { ReplayedArea } from '../replay/replayed-area';

/** More GP jobs than a program has in flight. */
const REMEMBERED_GP_JOBS = 64;

/** Answers demand as the simulated board would, in ordinary events. It sees nothing else. */
export class Predictor {
  private readonly areas = new Map<string, ReplayedArea>();
  private readonly unitsFreeAtUs = new Map<string, number>();
  private readonly gpJobs: { request: JobRequest; endUs: number }[] = [];
  private cmaNowUs: number;

  /** @param gpuMhz The one clock at which jobs run. */
  constructor(
    private readonly timing: Profile['timing'],
    private readonly gpuMhz: number,
    private readonly startUs: number,
    private readonly emit: EventSink,
  ) {
    this.cmaNowUs = startUs;
  }

  /** Forgets what it knew of an area of that name. */
  start(start: AreaStart, atUs: number): void {
    const { name: area, basePfn, pages, isDefault, held: runs } = start;
    const timeUs = this.advanceCma(atUs);
    if (!this.areas.has(area))
      this.emit({ type: 'cma.area', timeUs, area, basePfn, pages, isDefault });
    this.areas.set(area, new ReplayedArea(start));
    this.emit({ type: 'cma.snapshot', timeUs, area, runs });
  }

  request(request: CmaRequest): EventOf<'cma.alloc'> {
    const { area, pages, alignOrder, owner, task } = request;
    const replayed = this.areas.get(area)!;
    const result = replayed.request(request);
    const latencyUs = cmaLatencyUs(this.timing, pages, result);
    const event: EventOf<'cma.alloc'> = {
      type: 'cma.alloc',
      timeUs: this.advanceCma(request.timeUs + latencyUs),
      area,
      pages,
      alignOrder,
      pfn: result.page === null ? null : replayed.area.basePfn + result.page,
      error: result.error,
      latencyUs,
      owner,
      task,
    };
    this.emit(event);
    return event;
  }

  release(release: CmaRelease): void {
    const { area } = release;
    const replayed = this.areas.get(area)!;
    const run = replayed.release(release);
    if (!run) return;
    const timeUs = this.advanceCma(release.timeUs);
    const pfn = replayed.area.basePfn + run.page;
    this.emit({ type: 'cma.release', timeUs, area, pfn, pages: run.pages });
  }

  /** A job starts once its unit is free and, on a PP, once its frame's GP job is done. */
  runJob(request: JobRequest): EventOf<'gpu.job'> {
    const { unit, job, frame, task } = request;
    const freeAtUs = this.unitsFreeAtUs.get(unit) ?? this.startUs;
    const startUs = Math.max(request.timeUs, freeAtUs, this.geometryDoneUs(request));
    const runUs = request.cycles / this.gpuMhz;
    const timeUs = startUs + runUs;
    this.unitsFreeAtUs.set(unit, timeUs);
    if (unit === 'gp' && this.gpJobs.push({ request, endUs: timeUs }) > REMEMBERED_GP_JOBS) {
      this.gpJobs.shift();
    }
    const waitUs = startUs - request.timeUs;
    const event: EventOf<'gpu.job'> = {
      type: 'gpu.job',
      timeUs,
      unit,
      runUs,
      waitUs,
      job,
      frame,
      task,
    };
    this.emit(event);
    return event;
  }

  /** Lima queues both jobs of a frame at once. The vendor driver's "pp0"... come after the GP's end. */
  private geometryDoneUs({ unit, task, timeUs }: JobRequest): number {
    if (unit !== 'pp') return -Infinity;
    const before = ({ request }: { request: JobRequest }) =>
      request.task === task && request.timeUs <= timeUs;
    return this.gpJobs.findLast(before)?.endUs ?? -Infinity;
  }

  private advanceCma(timeUs: number): number {
    this.cmaNowUs = Math.max(this.cmaNowUs, timeUs);
    return this.cmaNowUs;
  }
}
