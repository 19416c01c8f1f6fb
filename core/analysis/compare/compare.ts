import { groupBy } from '../../base/group-by';
import { CONFIDENCE } from '../../base/statistics';
import { percent, sentences } from '../../base/text/wording';
import { formatCount } from '../../base/units';
import type { CaptureModel } from '../../capture/model';
import { DEFAULT_TOLERANCES, type Tolerances } from '../../formats/tolerances';
import type { BootComparison } from '../boot/compare-boots';
import type { Conclusions } from '../diagnosis/diagnosis';
import { checkBoots, checkBootTime, compareInitcalls } from './boots';
import { checkCount, mapSides, NO_FIGURES, type Check, type Sides } from './check';
import { checkCompleteness } from './completeness';
import { checkFigures } from './figures';
import { checkFindings } from './findings';
import { compareStarts } from './start';
import { compareSteps, shortfallOf, type StepComparison } from './steps';

export interface Comparison {
  passed: boolean;
  /** The outcome in a sentence, which the command, the report and the window all show. */
  summary: string;
  runs: Sides<number>;
  /** What is known of the noise in the measured figures, if there are any. */
  noise?: string | undefined;
  steps: StepComparison;
  checks: Check[];
  /** How the last good boots differ, where both sides show a boot. */
  boots?: BootComparison | undefined;
}

export interface ComparedRun {
  model: CaptureModel;
  /** What `analyze` concludes of it. Without that, only figures are compared. */
  conclusions?: Conclusions | undefined;
}

const WORST_FIRST: Check['status'][] = ['failed', 'reported', 'passed', 'skipped'];

/** One run against one. */
export function compareCaptures(
  left: CaptureModel,
  right: CaptureModel,
  tolerances: Tolerances = DEFAULT_TOLERANCES,
  diagnosed?: readonly [Conclusions, Conclusions],
): Comparison {
  const runs = {
    left: [{ model: left, conclusions: diagnosed?.[0] }],
    right: [{ model: right, conclusions: diagnosed?.[1] }],
  };
  return compareRuns(runs, tolerances);
}

/**
 * Compares one or more runs a side. What is measured is compared by its means, against the noise
 * between the runs. What happened (steps, boots, losses and findings) is judged by the worst run.
 */
export function compareRuns(runs: Sides<ComparedRun[]>, tolerances: Tolerances): Comparison {
  const pairs = pairsOf(runs).map((pair) => comparePair(pair, tolerances));
  const diagnosed = mapSides(runs, (own) => {
    return own.flatMap(({ model, conclusions }) => (conclusions ? { model, conclusions } : []));
  });
  const boots = mapSides(diagnosed, (own) => own.map(({ conclusions }) => conclusions.boots));
  const models = mapSides(runs, (own) => own.map(({ model }) => model));
  const checks = [
    ...worstOfEach(pairs.flatMap((pair) => pair.checks)),
    checkBootTime(boots),
    ...checkFigures(models, tolerances),
    ...checkFindings(diagnosed, tolerances),
  ].filter((check) => check.status !== 'skipped' || check.left !== null || check.right !== null);

  const counts = mapSides(runs, (own) => own.length);
  const worst = pairs.find((pair) => pair.checks.some(isFailed)) ?? pairs[0]!;
  return {
    passed: !checks.some(isFailed),
    summary: summarise(checks),
    runs: counts,
    noise: checks.some(({ change }) => change) ? describeNoise(counts) : undefined,
    steps: worst.steps,
    checks,
    boots: worst.boots && { ...worst.boots, initcalls: compareInitcalls(boots) },
  };
}

function isFailed({ status }: Check): boolean {
  return status === 'failed';
}

/** `label` opens the detail of a failed check, where there is more than one pair. */
type Pair = Sides<ComparedRun> & { label: string };

/** Each run beside the other side's first. */
function pairsOf({ left, right }: Sides<ComparedRun[]>): Pair[] {
  const pair = (leftIndex: number, rightIndex: number): Pair => {
    const label = `left run ${leftIndex + 1} against right run ${rightIndex + 1}: `;
    const isAlone = left.length + right.length === 2;
    return { left: left[leftIndex]!, right: right[rightIndex]!, label: isAlone ? '' : label };
  };
  return [
    ...right.map((_, index) => pair(0, index)),
    ...left.map((_, index) => pair(index, 0)).slice(1),
  ];
}

function comparePair({ left, right, label }: Pair, tolerances: Tolerances) {
  const start = compareStarts(left.model, right.model);
  const steps = compareSteps(left.model.steps, right.model.steps, tolerances.stepFields, start);
  steps.shortfall = shortfallOf(left.model, right.model);
  const boots =
    left.conclusions &&
    right.conclusions &&
    checkBoots(left.conclusions.boots, right.conclusions.boots, tolerances);
  const checks = [
    ...checkCompleteness('left', left.model, tolerances, left.conclusions),
    ...checkCompleteness('right', right.model, tolerances, right.conclusions),
    ...(boots?.checks ?? []),
    ...checkSteps({ left, right }, steps),
    ...remarkOnStart(steps),
  ].map((check) => (isFailed(check) ? { ...check, detail: label + check.detail } : check));
  return { checks, steps, boots: boots?.differences };
}

function worstOfEach(checks: Check[]): Check[] {
  const rank = ({ status }: Check) => WORST_FIRST.indexOf(status);
  return groupBy(checks, ({ name }) => name).map((same) => {
    return same.sort((a, b) => rank(a) - rank(b))[0];
  });
}

function summarise(checks: Check[]): string {
  const failed = checks.filter(isFailed);
  if (failed.some(({ group }) => group !== 'run')) return 'The two differ.';
  if (failed.length) {
    return 'The two cannot be shown to agree: data is missing, and a fault may be among it.';
  }
  const isPartial = checks.some(({ group, status }) => {
    return (
      (group === 'run' && status === 'reported') || (group === 'faults' && status === 'skipped')
    );
  });
  return sentences(
    'The two agree.',
    isPartial && 'A part of them could not be compared.',
    checks.some(({ isUnproven }) => isUnproven) &&
      'Some figures are beyond their limits, but may be so by chance.',
  );
}

function describeNoise({ left, right }: Sides<number>): string {
  if (left + right === 2) return 'With one run a side, the noise is unknown.';
  const method =
    left > 1 && right > 1
      ? "Welch's t"
      : `Student's t, with the noise of the ${left > 1 ? 'left' : 'right'} side`;
  const counts = `${formatCount(left, 'run')} on the left and ${right} on the right`;
  return `Means of ${counts}, with ${percent(CONFIDENCE)} confidence intervals (${method}).`;
}

function checkSteps(pair: Sides<ComparedRun>, steps: StepComparison): Check[] {
  const counts = mapSides(pair, ({ model }) => model.steps.length || null);
  const count = checkCount({ group: 'steps', name: 'steps run', unit: 'count', ...counts }, 0);
  if (!steps.compared) return [count];
  const { first, differing, compared } = steps;
  const detail = first
    ? `${differing} of ${compared} differ, first at step ${first.index + 1}: ${first.description}`
    : `all ${compared} equal`;
  const status = first ? 'failed' : 'passed';
  return [count, { ...NO_FIGURES, group: 'steps', name: 'step results', status, detail }];
}

function remarkOnStart({ start }: StepComparison): Check[] {
  if (!start) return [];
  const { leftPages: left, rightPages: right, remark: detail } = start;
  const name = 'CMA held at the start';
  return [{ group: 'steps', name, status: 'reported', left, right, unit: 'pages', detail }];
}
