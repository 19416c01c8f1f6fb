import { Figures } from '../../capture/figures';
import { MappingHistory } from '../../capture/mmu/mapping-history';
import type {
  BenchEvent,
  EventOf,
  EventSink,
  EventType,
  ReconciledEvent,
} from '../../formats/events';
import { asItHappened, isFailure, opensCut } from '../../formats/events/traits';
import { Reconciler } from '../../reading/reconcile/reconciler';
import { LeakWatch } from '../diagnosis/leak-watch';
import { LivingBuffers } from './living-buffers';

/** What is left of a dropped event, in the snapshot with which a cut begins. */
type Survival<Event> =
  | 'nothing'
  /** Its effect on what CMA holds and for whom, on the buffers, or on the mappings. */
  | 'pages'
  | 'buffers'
  | 'mappings'
  /** The last event for each key. A fact is kept with its own time, and a reading holds at the cut. */
  | { last: 'fact' | 'reading'; key?: (event: Event) => unknown };

/** Every type of event must be here, so that none loses its state in a cut unnoticed. */
const SURVIVAL: { [Type in EventType]: Survival<EventOf<Type>> } = {
  source: { last: 'fact', key: ({ source }) => source },
  'board.report': { last: 'reading' },
  'kernel.info': { last: 'fact', key: (info) => [!info.version, !info.model, !info.commandLine] },
  'boot.stage': { last: 'fact', key: ({ stage }) => stage },
  // What was held may be wrong after lost events, and the cut must say so as the whole does.
  gap: { last: 'fact' },

  'cma.area': { last: 'fact', key: ({ areaId }) => areaId },
  'cma.reserve-failed': { last: 'fact' },
  'cma.usage': { last: 'reading', key: ({ areaId }) => areaId },
  'cma.snapshot': 'pages',
  'cma.held': 'pages',
  'cma.floors': 'pages',
  'cma.holders': 'pages',
  'cma.alloc': 'pages',
  'cma.release': 'pages',
  'cma.alloc-update': 'nothing',
  'cma.busy': 'nothing',
  'cma.pins': 'nothing',

  'buffer.create': 'buffers',
  'buffer.hold': 'buffers',
  'buffer.drop': 'buffers',
  'buffer.free': 'buffers',

  'mmu.map': 'mappings',
  'mmu.unmap': 'mappings',
  'mmu.fault': 'nothing',
  'mmu.fault-update': 'nothing',

  'gpu.clock': { last: 'reading' },
  'gpu.memory': { last: 'reading', key: ({ pool }) => pool },
  'gpu.job': 'nothing',
  'gpu.frame': 'nothing',
  'gpu.wait': 'nothing',
  'gpu.timeout': 'nothing',
  'cpu.run': 'nothing',
  'trace.event': 'nothing',

  'boot.begin': 'nothing',
  'capture.cut': 'nothing',
  'command.output': 'nothing',
  divergence: 'nothing',
  'dma.failed': 'nothing',
  'driver.probe': 'nothing',
  'kernel.oops': 'nothing',
  'kernel.panic': 'nothing',
  'log.line': 'nothing',
  'page.owner': 'nothing',
  'run.end': 'nothing',
  step: 'nothing',
  'trace.read': 'nothing',
};

/**
 * Takes the events that a cut drops, and gives the snapshot that stands in for them. Its memory
 * grows with what is held, and not with the number of events. The snapshot is made of ordinary
 * events at the cut's time, each with the `sinceUs` at which it came about.
 */
export class Leftovers {
  private readonly reconciler = new Reconciler((event) => this.keep(event));
  private state = newState();
  private droppedEvents = 0;
  private droppedFailures = 0;

  /** Takes a raw event from before the cut, and may complete it in place. */
  readonly add: EventSink = (event) => {
    if (!opensCut(event)) this.droppedEvents++;
    this.reconciler.add(asItHappened(event));
  };

  /** The events with which a cut at this moment begins. */
  snapshot(timeUs: number): [EventOf<'capture.cut'>, ...BenchEvent[]] {
    const { droppedEvents, droppedFailures } = this;
    const { fact, reading, buffers, mappings } = this.state;
    const readings = [...reading.values()].map((event) => asReading(event, timeUs));
    const kept = [
      ...fact.values(),
      ...buffers.events(),
      ...mappings.events(),
      ...this.state.figures.areas.events(timeUs),
      ...this.state.leaks.events(timeUs),
      // The report closes a capture's opening.
      ...readings.filter(({ type }) => type !== 'board.report'),
      ...readings.filter(({ type }) => type === 'board.report'),
    ];
    return [
      { type: 'capture.cut', timeUs, droppedEvents, droppedFailures },
      ...kept.map((event) => ({ ...event, timeUs, sinceUs: event.timeUs })),
    ];
  }

  private keep(event: ReconciledEvent): void {
    if (isFailure(event)) this.droppedFailures++;
    if (event.type === 'boot.begin') this.state = newState();
    if (event.type === 'capture.cut') {
      this.droppedEvents += event.droppedEvents;
      this.droppedFailures += event.droppedFailures;
    }
    const survival = SURVIVAL[event.type] as Survival<BenchEvent>;
    if (survival === 'nothing') return;
    const { figures, leaks, buffers, mappings } = this.state;
    figures.add(event);
    if (survival === 'pages' || event.type === 'gap') leaks.add(event);
    if (survival === 'buffers') buffers.add(event);
    else if (event.type === 'mmu.map') mappings.map(event);
    else if (event.type === 'mmu.unmap') mappings.unmap(event);
    else if (typeof survival === 'object') {
      this.state[survival.last].set(`${event.type} ${String(survival.key?.(event))}`, event);
    }
  }
}

/** Nothing outlasts a boot. */
function newState() {
  const figures = new Figures();
  return {
    fact: new Map<string, BenchEvent>(),
    reading: new Map<string, BenchEvent>(),
    figures,
    /** For the floors alone. A slow leak shows only in more history than a cut has. */
    leaks: new LeakWatch(figures.areas),
    buffers: new LivingBuffers(),
    mappings: new MappingHistory(),
  };
}

function asReading(event: BenchEvent, timeUs: number): BenchEvent {
  if (event.type !== 'board.report') return { ...event, timeUs };
  // The count of held pages was true only when the report was made.
  const cmaAreas = event.report.cmaAreas?.map(({ heldPages, ...area }) => area);
  return { ...event, timeUs, report: { ...event.report, ...(cmaAreas && { cmaAreas }) } };
}
