import { MAIL_COLUMNS, tableLines, wrap } from '../../base/text/layout';
import { groupBy } from '../../base/group-by';
import { changeLines } from '../boot/initcall-text';
import { describeChange, type Check } from './check';
import type { Comparison } from './compare';
import { formatFigure } from './format';

const MARKS = { passed: 'passed', failed: 'FAILED', reported: '', skipped: '' };
const MARK_COLUMNS = 'FAILED  '.length;
/** What the table's columns have room for. Any other check is a sentence below it. */
const MAX_NAME_LENGTH = 'System MMU faults'.length;
const MAX_CHANGE_LENGTH = '+1.2% ±3.4%, within noise'.length;

/** Narrow enough for a commit message. */
export function comparisonText({ checks, noise, boots }: Comparison): string {
  const rows = checks.filter(fitsTable).map((check) => {
    const name = check.few ? `${check.name}*` : check.name;
    return [MARKS[check.status], name, ...figuresOf(check), changeOf(check)];
  });
  const table = rows.length ? tableLines(['', 'check', 'left', 'right', 'change'], () => rows) : [];
  const notes = [noise ?? [], fewNote(checks.filter(fitsTable))].flat();
  const sections = [
    [...table],
    checks.filter((check) => !fitsTable(check)).flatMap(sentenceLines),
    changeLines(boots?.initcalls ?? []),
    notes.flatMap((note) => wrap(note, '', MAIL_COLUMNS)),
  ];
  return sections.flatMap((lines) => (lines.length ? lines.join('\n') : [])).join('\n\n');
}

function figuresOf(check: Check): string[] {
  return [formatFigure(check, 'left'), formatFigure(check, 'right')];
}

/** A check's whole detail, or where that is too long, its change alone. */
function changeOf({ status, change, detail, few }: Check): string {
  const isWhole = status === 'failed' && !few && detail.length <= MAX_CHANGE_LENGTH;
  return change && !isWhole ? describeChange(change) : detail;
}

function fitsTable(check: Check): boolean {
  const hasFigures = check.left !== null && check.right !== null;
  const isShort =
    check.name.length <= MAX_NAME_LENGTH && changeOf(check).length <= MAX_CHANGE_LENGTH;
  return hasFigures && isShort;
}

function sentenceLines(check: Check): string[] {
  const [left, right] = figuresOf(check);
  const figures = left && right ? `${left} against ${right}` : left || right;
  const name = figures ? `${check.name} (${figures})` : check.name;
  return wrap(`${name}: ${check.detail}`, MARKS[check.status].padEnd(MARK_COLUMNS), MAIL_COLUMNS);
}

function fewNote(checks: Check[]): string[] {
  const samples = groupBy(
    checks.flatMap(({ few }) => few ?? []),
    ({ of }) => of,
  ).map((same) => `few ${same[0].of} (${Math.min(...same.map(({ count }) => count))})`);
  return samples.length ? [`* Rests on ${samples.join(' or ')} in a run.`] : [];
}
