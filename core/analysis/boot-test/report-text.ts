import { groupBy } from '../../base/group-by';
import { formatCount, formatDuration, US_PER_SECOND } from '../../base/units';
import { STAGE_NAMES } from '../boot/boot';
import {
  changeRows,
  type BootComparison,
  type LineList,
  type StageChange,
} from '../boot/compare-boots';
import { changeCells } from '../boot/initcall-text';
import type { BootJudgement, BootOutcome, BootReport } from './report';

const LISTED_LINES = 8;
/** A stage's time is mentioned when it has changed by both this much and this factor. */
const NOTABLE_CHANGE_US = US_PER_SECOND / 2;
const NOTABLE_FACTOR = 1.5;

export const OUTCOME_NAMES: Record<BootOutcome, string> = {
  good: 'Good',
  bad: 'Bad kernel',
  'broken-bench': 'Broken bench, kernel not tested',
};

export function describeJudgement({ outcome, summary }: BootJudgement): string {
  return `${OUTCOME_NAMES[outcome]}. ${summary}`;
}

/** "2 of 10 boots failed (20%)." A boot on a broken bench is not one of the ten. */
export function describeCounts({ counts: { good, bad, brokenBench } }: BootReport): string {
  const tested = good + bad;
  const share = bad > 0 ? ` (${Number(((100 * bad) / tested).toPrecision(2))}%)` : '';
  const end = brokenBench > 0 ? ' Then the bench broke.' : '';
  return `${bad} of ${formatCount(tested, 'boot')} failed${share}.${end}`;
}

/** One line for each way in which boots went wrong. */
export function describeFailures({ boots }: BootReport): string[] {
  const failures = boots.filter(({ outcome }) => outcome !== 'good');
  return groupBy(failures, ({ summary }) => summary).map((group) => {
    const numbers = group.map(({ number }) => number).join(', ');
    return `${group.length > 1 ? 'Boots' : 'Boot'} ${numbers}: ${group[0].summary}`;
  });
}

/** Headings at the margin and quoted lines indented. Empty when nothing differs. */
export function describeDifferences(comparison: BootComparison): string[] {
  const { lost, stages, initcalls, appeared, vanished, notReached } = comparison;
  return [
    ...lost.map(({ device }) => `Lost: ${device}`),
    ...changeRows(comparison).map(({ name, before, after }) => change(name, before, after)),
    ...stages.flatMap(describeStage),
    ...initcalls.map(changeCells).map(({ name, before, after }) => change(name, before, after)),
    ...listLines('Appeared', appeared),
    ...listLines('Vanished', vanished),
    ...listLines('Never reached', notReached),
  ];
}

function change(name: string, before: string, after: string): string {
  return `${name}: ${before} → ${after}`;
}

function describeStage({ stage, beforeUs, afterUs }: StageChange): string[] {
  if (!beforeUs || !afterUs) return [];
  const [shortUs, longUs] = [Math.min(beforeUs, afterUs), Math.max(beforeUs, afterUs)];
  if (longUs - shortUs < NOTABLE_CHANGE_US || longUs < shortUs * NOTABLE_FACTOR) return [];
  return [
    change(`Stage "${STAGE_NAMES[stage]}"`, formatDuration(beforeUs), formatDuration(afterUs)),
  ];
}

function listLines(heading: string, { total, lines }: LineList): string[] {
  if (total === 0) return [];
  const listed = lines.slice(0, LISTED_LINES).map(({ text }) => `  ${text}`);
  const part = total > listed.length ? `, the first ${listed.length}` : '';
  return [`${heading} (${formatCount(total, 'line')}${part}):`, ...listed];
}
