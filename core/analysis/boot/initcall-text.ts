import { MAIL_COLUMNS, tableLines, wrap } from '../../base/text/layout';
import { sentences } from '../../base/text/wording';
import { formatCount, formatDuration } from '../../base/units';
import { changeUsOf, type CallChange } from './initcall-changes';
import { titleOfCall, withNested, type InitcallRanking, type TimedCall } from './initcalls';

export function describeTotals({ initcalls, otherProbes }: InitcallRanking): string {
  const took = (noun: string, { count, durationUs }: typeof initcalls, how = '') =>
    count > 0 && `${formatCount(count, noun)}${how} took ${formatDuration(durationUs)}.`;
  const where = initcalls.count ? ' outside them, in parallel or later,' : '';
  return sentences(took('initcall', initcalls), took('probe', otherProbes, where));
}

/** "probe of 13000000.gpu (3 attempts)" */
export function describeCall(call: TimedCall): string {
  const remarks = [
    call.attempts > 1 && formatCount(call.attempts, call.kind === 'probe' ? 'attempt' : 'call'),
    call.wasDeferred && 'deferred',
  ].filter(Boolean);
  return titleOfCall(call) + (remarks.length ? ` (${remarks.join(', ')})` : '');
}

export function rankingLines(ranking: InitcallRanking): string[] {
  const rows = withNested(ranking.slowest).map((call) => [
    formatDuration(call.durationUs),
    formatDuration(call.ownUs),
    '  '.repeat(call.depth) + describeCall(call),
  ]);
  const headings = ['time', 'own', 'slowest initcalls and probes'];
  return [...wrap(describeTotals(ranking), '', MAIL_COLUMNS), ...tableLines(headings, () => rows)];
}

/** A change in the words that the window and the command line both show. */
export function changeCells(change: CallChange) {
  const timeOf = (us: number | null) => (us === null ? 'not seen' : formatDuration(us));
  const changeUs = changeUsOf(change);
  const margin = change.marginUs === null ? '' : ` ±${formatDuration(change.marginUs)}`;
  return {
    name: titleOfCall(change),
    before: timeOf(change.beforeUs),
    after: timeOf(change.afterUs),
    change: `${changeUs > 0 ? '+' : ''}${formatDuration(changeUs)}${margin}`,
  };
}

export function changeLines(changes: CallChange[]): string[] {
  if (!changes.length) return [];
  const rows = changes.map(changeCells).map((one) => [one.before, one.after, one.change, one.name]);
  const headings = ['left', 'right', 'change', 'initcalls and probes that changed'];
  return [...tableLines(headings, () => rows)];
}
