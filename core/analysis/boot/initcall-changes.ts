import { groupBy } from '../../base/group-by';
import { marginOfDifference, mean } from '../../base/statistics';
import { sum } from '../../base/sum';
import { US_PER_MS } from '../../base/units';
import { titleOfCall, withNested, type TimedCall } from './initcalls';

const LISTED_CHANGES = 15;
/** A change is listed if it is more than a jiffy, and either this share of the time or this long. */
const LEAST_CHANGE_US = 10 * US_PER_MS;
const NOTABLE_SHARE = 0.25;
const NOTABLE_CHANGE_US = 100 * US_PER_MS;

export interface CallChange extends Pick<TimedCall, 'kind' | 'name'> {
  /** The mean over a side's boots. Null where none of them shows the call. */
  beforeUs: number | null;
  afterUs: number | null;
  /** The confidence interval of the change reaches this far each way. Null for one boot a side. */
  marginUs: number | null;
}

export function changeUsOf({ beforeUs, afterUs }: CallChange): number {
  return (afterUs ?? 0) - (beforeUs ?? 0);
}

/**
 * The calls whose time has changed, the largest change first. One that is slower only by a probe
 * inside it is left to that probe.
 * @param before The calls of each boot of that side.
 */
export function changedCalls(before: TimedCall[][], after: TimedCall[][]): CallChange[] {
  const [left, right] = [callsByTitle(before), callsByTitle(after)];
  // Linux has timed probes since 4.18, so an older kernel's are not known to be absent.
  const isTimedOnBoth = ({ kind }: TimedCall) =>
    [left, right].every((boots) => boots.some(({ kinds }) => kinds.has(kind)));
  const all = new Map([...left, ...right].flatMap(({ calls }) => [...calls]));
  const changes = [...all].flatMap(([title, [call]]): CallChange[] => {
    const timesOf = (boots: typeof left, time: 'durationUs' | 'ownUs') =>
      boots.map(({ calls }) => sum(calls.get(title) ?? [], (one) => one[time]));
    const [leftUs, rightUs] = [timesOf(left, 'durationUs'), timesOf(right, 'durationUs')];
    if (!isNotable(leftUs, rightUs) || !isTimedOnBoth(call)) return [];
    if (!isNotable(timesOf(left, 'ownUs'), timesOf(right, 'ownUs'))) return [];
    const hasCall = (boots: typeof left) => boots.some(({ calls }) => calls.has(title));
    const change = {
      kind: call.kind,
      name: call.name,
      beforeUs: hasCall(left) ? mean(leftUs) : null,
      afterUs: hasCall(right) ? mean(rightUs) : null,
      marginUs: marginOfDifference(leftUs, rightUs),
    };
    return Math.abs(changeUsOf(change)) > (change.marginUs ?? 0) ? [change] : [];
  });
  const sizeOf = (change: CallChange) => Math.abs(changeUsOf(change));
  return changes.sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, LISTED_CHANGES);
}

/** Of each boot that has any. A probe may have run in several places. */
function callsByTitle(boots: TimedCall[][]) {
  return boots
    .filter((calls) => calls.length)
    .map((outermost) => {
      const all = withNested(outermost);
      const groups = groupBy(all, titleOfCall).map((same) => [titleOfCall(same[0]), same] as const);
      return { calls: new Map(groups), kinds: new Set(all.map(({ kind }) => kind)) };
    });
}

function isNotable(beforeUs: number[], afterUs: number[]): boolean {
  const changeUs = Math.abs(mean(afterUs) - mean(beforeUs));
  const notableUs = Math.min(NOTABLE_CHANGE_US, NOTABLE_SHARE * mean(beforeUs));
  return changeUs > LEAST_CHANGE_US && changeUs >= notableUs;
}
