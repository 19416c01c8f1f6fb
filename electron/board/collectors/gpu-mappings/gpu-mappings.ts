import { basename } from 'node:path/posix';
import type { BenchEvent } from '#core/formats/events/index';
import { GPU_OWNER_TRACEPOINTS } from '#core/reading/sources';
import type { TraceLine } from '#core/reading/trace/trace-line';
import { succeeds } from '../../agent/board-agent';
import { shellQuote } from '../../shell';
import { SourceUnavailable, type Collector, type CollectorContext } from '../collector';
import { switchOnFiltered, type TraceCollector } from '../trace';
import { AddressSpaces } from './address-spaces';
import { FAULT_MESSAGE_FILTER, FaultMarks } from './fault-marks';
import { IoctlReader } from './ioctl-reader';
import { JobOwners } from './job-owners';
import { KprobeReader } from './kprobe-reader';
import { installKprobes, prepareFollower } from './routes';

export const GPU_MAPPING_ROUTES = ['auto', 'kprobes', 'ioctls', 'off'] as const;
export type GpuMappingRoute = (typeof GPU_MAPPING_ROUTES)[number];

export interface GpuMappingPlan {
  route: GpuMappingRoute;
  /** Without kprobes, only programs that we start can be followed. */
  hasCommand: boolean;
}

const FROM_KPROBES = 'kprobes on lima, for every process';
const FROM_IOCTLS =
  "the command's lima ioctls, through ptrace, which slows each of its system calls. " +
  'CONFIG_KPROBE_EVENTS avoids that, and so does "record --gpu-mappings off"';
const SWITCHED_OFF = 'Leave out "--gpu-mappings off" to follow the GPU\'s buffers';
const NO_KPROBES = 'lima cannot be probed: that needs root, and CONFIG_KPROBE_EVENTS';

/** Follows the buffers in lima's address spaces, and tells in which of them each fault happened. */
export class GpuMappings implements Collector {
  /** Where the mappings come from. */
  detail = FROM_KPROBES;
  /** Makes a command of the user's one that is followed. */
  follow = (command: string) => command;

  private readonly events: BenchEvent[] = [];
  private readonly add = (event: BenchEvent) => void this.events.push(event);
  private readonly spaces = new AddressSpaces(this.add);
  private readonly owners = new JobOwners();
  private readonly kprobes = new KprobeReader(this.spaces, this.owners);
  private marks: FaultMarks | undefined;
  private readonly handlers = new Map<string, (line: TraceLine) => void>([
    ...Object.entries(this.kprobes.handlers),
    [basename(GPU_OWNER_TRACEPOINTS.submit), (line) => this.owners.queue(line)],
    [basename(GPU_OWNER_TRACEPOINTS.run), (line) => this.owners.run(line)],
    [basename(GPU_OWNER_TRACEPOINTS.message), (line) => this.marks?.read(line)],
  ]);

  /** @throws SourceUnavailable if neither route can be used. */
  static async start(
    context: CollectorContext,
    plan: GpuMappingPlan,
    trace: TraceCollector | undefined,
  ): Promise<GpuMappings> {
    if (plan.route === 'off') throw new SourceUnavailable(SWITCHED_OFF);
    const mappings = new GpuMappings();
    const instance = trace?.instance ?? null;
    if (trace && instance) mappings.listenTo(trace);
    const mayProbe = instance && plan.route !== 'ioctls';
    if (!(mayProbe && (await installKprobes(context, instance)))) {
      await mappings.followIoctls(context, plan, instance);
    }
    if (instance) await mappings.markFaults(context, instance);
    return mappings;
  }

  /** For a run whose steps report their own mappings. Its faults still need their exact times. */
  static async forFaultsOnly(
    context: CollectorContext,
    trace: TraceCollector | undefined,
  ): Promise<GpuMappings | undefined> {
    if (!trace?.instance || context.board.gpuDriver !== 'lima') return undefined;
    const mappings = new GpuMappings();
    mappings.listenTo(trace);
    await mappings.markFaults(context, trace.instance);
    return mappings;
  }

  take(): BenchEvent[] {
    return this.events.splice(0);
  }

  /** Returns those of the kernel log's events that are ready, with its GPU faults placed. */
  placeFaults(logged: BenchEvent[], atOnce: boolean): BenchEvent[] {
    return this.marks?.place(logged, atOnce) ?? logged;
  }

  private listenTo(trace: TraceCollector): void {
    trace.listen({
      onTracepoint: (name, line) => this.handlers.get(name)?.(line),
      onEvent: (event) => {
        if (event.type === 'gpu.job') this.owners.finish(event);
        if (event.type !== 'gap') return;
        this.owners.forget();
        this.kprobes.forget();
      },
    });
  }

  private async followIoctls(
    context: CollectorContext,
    { route, hasCommand }: GpuMappingPlan,
    instance: string | null,
  ): Promise<void> {
    if (route === 'kprobes') throw new SourceUnavailable(NO_KPROBES);
    if (!hasCommand) {
      const reason = route === 'auto' ? `${NO_KPROBES}. ` : '';
      throw new SourceUnavailable(
        `${reason}Without kprobes, only a program that the recording starts is followed: name one`,
      );
    }
    const seesJobs = instance && context.board.tracepoints.includes(GPU_OWNER_TRACEPOINTS.run);
    const reader = new IoctlReader(this.spaces, seesJobs ? this.owners : undefined, this.add);
    this.handlers.set('tracing_mark_write', (line) => {
      reader.read(line.slice(line.nameEnd + 1, line.end).trim());
    });
    const follow = await prepareFollower(context, instance, (text) => reader.read(text));
    if (!follow) {
      throw new SourceUnavailable(
        'Following a program needs root, and either kprobes or ptrace and a folder from which ' +
          'the agent can run',
      );
    }
    this.follow = follow;
    this.detail = FROM_IOCTLS;
  }

  private async markFaults({ agent }: CollectorContext, instance: string): Promise<void> {
    const switchOn = switchOnFiltered({
      path: GPU_OWNER_TRACEPOINTS.message,
      filter: FAULT_MESSAGE_FILTER,
    });
    this.marks = new FaultMarks(this.owners);
    if (!(await succeeds(agent, `cd ${shellQuote(instance)} && ${switchOn}`))) {
      this.marks = undefined;
    }
  }
}
