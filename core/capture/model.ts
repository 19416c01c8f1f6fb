import type { BenchEvent, EventOf, ReconciledEvent } from '../formats/events';
import { startUsOf } from '../formats/events/traits';
import type { BoardReport } from '../formats/events/board';
import { BufferTrack } from './buffer-track';
import { isAreaEvent } from './cma-areas';
import { CmaTrack } from './cma-track';
import { CpuTrack } from './cpu-track';
import { FaultTrack } from './fault-track';
import type { Figures } from './figures';
import { GpuTrack } from './gpu-track';
import { HolderTrack } from './holder-track';
import { incidentOf, type Incident } from './incidents';

/** Text beyond this stays in the file, where the log view reads it. */
const MAX_LOG_LINES = 1_000_000;

/** Sets a command's lines apart from the kernel's. */
const OUTPUT_MARK = '› ';

/** Laid out as in a trace, which sets it apart from the kernel's log. */
function traceLineOf({ task = '', cpu, tracepoint, text }: EventOf<'trace.event'>): string {
  return `${task}${cpu === undefined ? '' : ` [${cpu}]`} ${tracepoint}: ${text}`;
}

/** A capture in memory: reconciled events go in one by one, and every view's query reads from it. */
export class CaptureModel {
  readonly cma = new CmaTrack();
  readonly holders = new HolderTrack();
  readonly gpu = new GpuTrack();
  readonly cpu = new CpuTrack();
  readonly faults = new FaultTrack();
  readonly buffers = new BufferTrack();
  readonly steps: EventOf<'step'>[] = [];
  readonly log: EventOf<'log.line'>[] = [];
  readonly incidents: Incident[] = [];
  readonly gaps: EventOf<'gap'>[] = [];
  readonly divergences: EventOf<'divergence'>[] = [];
  readonly kernel: { version?: string; model?: string } = {};
  boardReport: BoardReport | null = null;
  end: EventOf<'run.end'> | null = null;
  eventCount = 0;
  startUs = Infinity;
  endUs = -Infinity;

  /** @param figures Must take each event before the model does. */
  constructor(readonly figures: Figures) {}

  get sources() {
    return this.figures.coverage.sources;
  }

  add(event: ReconciledEvent): void {
    if (this.eventCount++ === 0) this.startUs = startUsOf(event);
    this.startUs = Math.min(this.startUs, event.timeUs - ('runUs' in event ? event.runUs : 0));
    // What a cut's snapshot holds is older than the cut.
    this.startUs = Math.max(this.startUs, this.figures.coverage.cut?.fromUs ?? -Infinity);
    this.endUs = Math.max(this.endUs, event.timeUs);
    const incident = incidentOf(event);
    if (incident) this.incidents.push(incident);
    this.holders.add(event, this.figures.areas.holders);
    this.route(event);
  }

  private route(event: BenchEvent): void {
    if (event.type === 'cma.alloc') this.cpu.addRequest(event);
    if (isAreaEvent(event)) return this.cma.add(event, this.figures.areas.of(event));
    switch (event.type) {
      case 'buffer.create':
        return this.buffers.create(event);
      case 'buffer.hold':
        return this.buffers.hold(event);
      case 'buffer.drop':
        return this.buffers.drop(event);
      case 'buffer.free':
        return this.buffers.free(event);
      case 'gpu.job':
        return this.gpu.addJob(event);
      case 'gpu.frame':
        return this.gpu.addFrame(event);
      case 'cpu.run':
        return this.cpu.addRun(event);
      case 'gpu.wait':
        return this.gpu.waits.add(event);
      case 'gpu.clock':
        return this.gpu.series.clockMhz.push(event.timeUs, event.mhz);
      case 'gpu.memory':
        return this.gpu.memoryBytes[event.pool].push(event.timeUs, event.bytes);
      case 'mmu.map':
        return this.faults.mappings.map(event);
      case 'mmu.unmap':
        return this.faults.mappings.unmap(event);
      case 'mmu.fault':
        return this.faults.add(event);
      case 'mmu.fault-update':
        return this.faults.update(event);
      case 'log.line':
        if (this.log.length < MAX_LOG_LINES) this.log.push(event);
        return;
      case 'command.output':
        return this.route({ ...event, type: 'log.line', text: `${OUTPUT_MARK}${event.text}` });
      case 'trace.event':
        return this.route({ type: 'log.line', timeUs: event.timeUs, text: traceLineOf(event) });
      case 'board.report':
        this.boardReport = event.report;
        return;
      case 'kernel.info':
        this.kernel.version = event.version ?? this.kernel.version;
        this.kernel.model = event.model ?? this.kernel.model;
        return;
      case 'step':
        return void this.steps.push(event);
      case 'gap':
        return void this.gaps.push(event);
      case 'divergence':
        return void this.divergences.push(event);
      case 'run.end':
        this.end = event;
        return;
      // These are incidents at most, or matter only to the figures and the diagnosis.
      case 'boot.begin':
      case 'boot.stage':
      case 'capture.cut':
      case 'cma.floors':
      case 'cma.holders':
      case 'cma.reserve-failed':
      case 'cma.pins':
      case 'page.owner':
      case 'dma.failed':
      case 'driver.probe':
      case 'gpu.timeout':
      case 'kernel.oops':
      case 'kernel.panic':
      case 'source':
      case 'trace.read':
        return;
      default:
        return event satisfies never;
    }
  }
}
