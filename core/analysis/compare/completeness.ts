import { formatCount } from '../../base/units';
import type { CaptureModel } from '../../capture/model';
import type { EventOf } from '../../formats/events';
import type { Tolerances } from '../../formats/tolerances';
import type { Conclusions } from '../diagnosis/diagnosis';
import { judge, limitNote, NO_FIGURES, type Check } from './check';

type Side = 'left' | 'right';

/**
 * What a side is missing. A fault may be among its lost events, so each side is judged by itself:
 * two sides that lost equally many do not agree any better.
 */
export function checkCompleteness(
  side: Side,
  model: CaptureModel,
  tolerances: Tolerances,
  conclusions?: Conclusions,
): Check[] {
  if (conclusions && holdsNothing(model, conclusions)) {
    const detail = 'it is not a capture, kernel log or trace';
    return [runCheck(side, null, { name: `the ${side} side was read`, status: 'failed', detail })];
  }
  const checks = [
    checkEnd(side, model, tolerances),
    checkLostEvents(side, model, tolerances),
    checkUncountedGaps(side, model, tolerances),
    remarkOnUnreadKinds(side, model),
  ];
  return checks.filter((check) => check !== null);
}

/** Two files with nothing in them would agree, and so pass a gate that they should not. */
export function holdsNothing(model: CaptureModel, conclusions: Conclusions): boolean {
  const hasEvents = model.steps.length || model.incidents.length || model.gpu.lanes.length;
  const hasLog = model.log.some((line) => !line.untimed) || conclusions.boots.length;
  const hasProblem =
    model.figures.coverage.trace.damaged || conclusions.verdict.outcome === 'problem';
  return !(hasEvents || hasLog || hasProblem || model.cma.select() || model.end);
}

function runCheck(
  side: Side,
  count: number | null,
  fields: Pick<Check, 'name' | 'status' | 'detail'>,
): Check {
  return { ...NO_FIGURES, group: 'run', [side]: count, ...fields };
}

function checkEnd(side: Side, { end }: CaptureModel, tolerances: Tolerances): Check | null {
  if (end?.outcome !== 'failed' && end?.outcome !== 'cancelled') return null;
  // Ctrl-C is the usual way to end the recording of a program that never ends.
  const isAllowed = tolerances.allowUnfinished || end.outcome === 'cancelled';
  return runCheck(side, null, {
    name: `the ${side} run finished`,
    status: isAllowed ? 'reported' : 'failed',
    detail: end.message ?? (end.outcome === 'failed' ? 'it failed' : 'it was cancelled'),
  });
}

function checkLostEvents(side: Side, model: CaptureModel, tolerances: Tolerances): Check | null {
  const lostEvents = model.gaps.reduce((sum, gap) => sum + (gap.lostEvents ?? 0), 0);
  const damagedTraceEvents = model.figures.coverage.trace.damaged;
  const count = lostEvents + damagedTraceEvents;
  if (!count) return null;
  const causes = [
    model.gaps.find((gap) => gap.lostEvents)?.reason,
    damagedTraceEvents > 0 && `${formatCount(damagedTraceEvents, 'trace event')} could not be read`,
  ];
  return runCheck(side, count, {
    name: `events lost on the ${side}`,
    status: judge(count, tolerances.lostEvents),
    detail: causes.filter(Boolean).join('; ') + limitNote('lostEvents', tolerances.lostEvents),
  });
}

function checkUncountedGaps(side: Side, model: CaptureModel, tolerances: Tolerances): Check | null {
  const gaps = gapsWithinRun(model).filter((gap) => gap.lostEvents === null);
  if (!gaps[0]) return null;
  // Whoever allows any number of lost events has allowed an unknown number too.
  const limit = tolerances.lostEvents === null ? null : tolerances.uncountedGaps;
  return runCheck(side, gaps.length, {
    name: `gaps of unknown size on the ${side}`,
    status: judge(gaps.length, limit),
    detail: gaps[0].reason + limitNote('uncountedGaps', limit),
  });
}

/** A run that broke off ends in a gap. The checks of its end and of panics judge that one. */
function gapsWithinRun({ gaps, end }: CaptureModel): EventOf<'gap'>[] {
  const brokeOff = end?.outcome === 'failed' || end?.outcome === 'panic';
  return brokeOff ? gaps.slice(0, -1) : gaps;
}

/** Other tracepoints hide nothing that is compared, but the verdict does not cover them. */
function remarkOnUnreadKinds(side: Side, model: CaptureModel): Check | null {
  const { unreadKinds, unread } = model.figures.coverage.trace;
  if (!unreadKinds[0]) return null;
  return runCheck(side, unread, {
    name: `events not compared on the ${side}`,
    status: 'reported',
    detail: `of kinds that are not read, such as ${unreadKinds[0].name}`,
  });
}
