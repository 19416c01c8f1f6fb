import { UserError } from '#core/base/errors';
import { formatSeconds } from '#core/base/units';
import { Leftovers } from '#core/analysis/cut/leftovers';
import type { BenchEvent } from '#core/formats/events/index';
import { isFailure, opensCut } from '#core/formats/events/traits';
import { Reconciler } from '#core/reading/reconcile/reconciler';
import { rereadable } from '../../files/pipes';
import { temporaryStandIn } from '../../files/temporary-files';
import { writeWholeFile, type FileContent } from '../../files/write-whole-file';
import { importFile } from '../import/import-file';
import { lineOf } from '../storage/capture-writer';
import { headerOfFile } from '../storage/read-events';

/** On the window's axis, which is the input's own clock unless it has several boots. */
export interface CutRange {
  fromUs?: number;
  toUs?: number;
}

type Part = 'before' | 'within' | 'after';
/** @param shiftUs Takes the event's stamp to the window's axis. */
type Visitor = (event: BenchEvent, part: Part, shiftUs: number) => void;

/**
 * Opens a capture, log or trace. The result streams a range of it as a capture. The input is read
 * twice, because a log and a trace in one file do not come in the order of their times.
 */
export async function openCut(given: string, range: CutRange): Promise<FileContent> {
  const path = await rereadable(given);
  const header = await headerOfFile(path);
  const { opening, endUs } = await surveyRange(path, range, given);
  return async (write) => {
    for (const line of [header, ...opening]) write(lineOf(line));
    let hasEnded = false;
    await visitEvents(path, range, (event, part) => {
      if (part !== 'within') return;
      hasEnded ||= event.type === 'run.end';
      write(lineOf(event));
    });
    if (!hasEnded) write(lineOf({ type: 'run.end', timeUs: endUs, outcome: 'done' }));
  };
}

/** For an export in another format, which then reads the cut as it would the whole. */
export async function temporaryCut(path: string, range: CutRange): Promise<string> {
  const cutPath = temporaryStandIn(path, 'cut');
  await writeWholeFile(cutPath, await openCut(path, range));
  return cutPath;
}

/** Finds the snapshot with which the cut opens, and the stamp at which it ends. */
async function surveyRange(path: string, range: CutRange, name: string) {
  const leftovers = new Leftovers();
  const whole = { fromUs: Infinity, toUs: -Infinity };
  const later = { events: 0, failures: 0 };
  const laterReports = new Reconciler((event) => void (isFailure(event) && later.failures++));
  const shiftsUs: Partial<Record<Part | 'first', number>> = {};
  let earlierToUs: number | undefined;
  await visitEvents(path, range, (event, part, shiftUs) => {
    whole.fromUs = Math.min(whole.fromUs, event.timeUs + shiftUs);
    whole.toUs = Math.max(whole.toUs, event.timeUs + shiftUs);
    if (event.type === 'capture.cut') earlierToUs = event.toUs;
    shiftsUs[part] = shiftUs;
    if (part === 'before') leftovers.add(event);
    else if (part === 'within') shiftsUs.first ??= shiftUs;
    else {
      later.events++;
      laterReports.add(event);
    }
  });

  const fromUs = Math.max(range.fromUs ?? -Infinity, whole.fromUs);
  const toUs = Math.min(range.toUs ?? Infinity, whole.toUs);
  if (fromUs > toUs) {
    const bounds = `${formatSeconds(whole.fromUs)} to ${formatSeconds(whole.toUs)}`;
    throw new UserError(`${name} has nothing in that range. It runs from ${bounds}.`);
  }
  const { before = 0, first = before, within: last = before } = shiftsUs;
  const endUs = toUs - last;
  const [cut, ...snapshot] = leftovers.snapshot(Math.max(0, fromUs - first));
  cut.droppedEvents += later.events;
  cut.droppedFailures += later.failures;
  cut.toUs = later.events ? endUs : earlierToUs;
  return { opening: cut.droppedEvents ? [cut, ...snapshot] : [], endUs };
}

/** Gives the raw events, which a later reading of the cut then reconciles as it does the whole. */
async function visitEvents(path: string, range: CutRange, visit: Visitor): Promise<void> {
  const { fromUs = -Infinity, toUs = Infinity } = range;
  const boots = new Reconciler();
  const onEvent = (event: BenchEvent) => {
    boots.add({ ...event });
    const timeUs = event.timeUs + boots.offsetUs;
    const part = opensCut(event) || timeUs < fromUs ? 'before' : timeUs > toUs ? 'after' : 'within';
    visit(event, part, boots.offsetUs);
  };
  await importFile(path, { onEvent });
}
