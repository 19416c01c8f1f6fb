import { sentences } from '../../base/text/wording';
import type { CountName } from '../../capture/coverage';
import type { CaptureModel } from '../../capture/model';
import { cmaFigures } from '../figures/cma-figures';
import { gpuFigures } from '../figures/gpu-figures';
import type { Statistics } from '../../base/series/distribution';
import type { BootComparison } from '../boot/compare-boots';
import type { Conclusions } from '../diagnosis/diagnosis';
import { checkBoots } from './boots';
import { checkFailures, checkFigure, judge, NO_FIGURES, type Check } from './check';
import { checkCompleteness } from './completeness';
import { checkFindings } from './findings';
import { compareStarts } from './start';
import { compareSteps, shortfallOf, type StepComparison } from './steps';
import { DEFAULT_TOLERANCES, type Tolerances } from '../../formats/tolerances';

export interface Comparison {
  passed: boolean;
  /** The outcome in a sentence, which the command, the report and the window all show. */
  summary: string;
  steps: StepComparison;
  checks: Check[];
  /** How the last good boots differ, where both sides show a boot. */
  boots?: BootComparison | undefined;
}

type Pair = readonly [CaptureModel, CaptureModel];

const PERCENTILES = ['p50', 'p95', 'p99'] as const;

/** @param diagnosed What `analyze` concludes of each side. Without it, only figures are compared. */
export function compareCaptures(
  left: CaptureModel,
  right: CaptureModel,
  tolerances: Tolerances = DEFAULT_TOLERANCES,
  diagnosed?: readonly [Conclusions, Conclusions],
): Comparison {
  const pair = [left, right] as const;
  const start = compareStarts(left, right);
  const steps = compareSteps(left.steps, right.steps, tolerances.stepFields, start);
  steps.shortfall = shortfallOf(left, right);
  const boots = diagnosed && checkBoots(diagnosed[0].boots, diagnosed[1].boots, tolerances);
  const judged = diagnosed?.map((conclusions, side) => {
    const model = pair[side]!;
    return {
      ...conclusions,
      defaultArea: model.cma.select()?.name,
      hasSteps: model.steps.length > 0,
    };
  });
  const checks = [
    ...checkCompleteness('left', left, tolerances, diagnosed?.[0]),
    ...checkCompleteness('right', right, tolerances, diagnosed?.[1]),
    ...(boots?.checks ?? []),
    ...checkSteps(pair, steps),
    ...remarkOnStart(steps),
    ...checkCma(pair, tolerances),
    ...checkGpu(pair, tolerances),
    ...checkFaults(pair, tolerances),
    ...(judged ? checkFindings(judged[0]!, judged[1]!, tolerances) : []),
  ].filter((check) => check.status !== 'skipped' || check.left !== null || check.right !== null);
  const passed = checks.every((check) => check.status !== 'failed');
  return { passed, summary: summarise(checks), steps, checks, boots: boots?.differences };
}

function summarise(checks: Check[]): string {
  const failed = checks.filter(({ status }) => status === 'failed');
  if (failed.some(({ group }) => group !== 'run')) return 'The two differ.';
  if (failed.length) {
    return 'The two cannot be shown to agree: data is missing, and a fault may be among it.';
  }
  const isPartial = checks.some(({ group, status }) => {
    return (
      (group === 'run' && status === 'reported') || (group === 'faults' && status === 'skipped')
    );
  });
  return sentences('The two agree.', isPartial && 'A part of them could not be compared.');
}

function sides<Value>([left, right]: Pair, read: (model: CaptureModel) => Value) {
  return { left: read(left), right: read(right) };
}

function checkSteps(pair: Pair, steps: StepComparison): Check[] {
  const counts = sides(pair, (model) => model.steps.length || null);
  const count = checkFigure({ group: 'steps', name: 'steps run', unit: 'count', ...counts }, 0);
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

/** Without a snapshot a side counts from what it found, so the other must too. */
function checkPeak(
  pair: Pair,
  area: string | undefined,
  name: string,
  limit: number | null,
): Check {
  const tracks = sides(pair, (model) => model.cma.select(area));
  const isFromStart = tracks.left?.hasSnapshot !== tracks.right?.hasSnapshot;
  const peaks = sides(pair, (model) => {
    const peakPages = cmaFigures(model, area)?.peakPages ?? null;
    const startPages = (isFromStart && model.cma.select(area)?.pagesAtStart) || 0;
    return peakPages === null ? null : peakPages - startPages;
  });
  const check = checkFigure({ group: 'cma', name, unit: 'pages', ...peaks }, limit, true);
  if (!isFromStart || check.status === 'skipped') return check;
  return { ...check, detail: `${check.detail}, counted from the start` };
}

function checkPercentiles(
  group: Check['group'],
  name: string,
  statistics: Record<'left' | 'right', Statistics | null | undefined>,
  limit: number | null,
): Check[] {
  return PERCENTILES.map((percentile) => {
    const figures = { left: statistics.left?.[percentile], right: statistics.right?.[percentile] };
    return checkFigure(
      { group, name: `${name} ${percentile}`, unit: 'us', ...figures },
      limit,
      true,
    );
  });
}

function checkCma(pair: Pair, tolerances: Tolerances): Check[] {
  const otherAreas = pair.flatMap((model) => model.cma.areas.slice(1).map((area) => area.name));
  return [undefined, ...new Set(otherAreas)].flatMap((area) => {
    const name = area === undefined ? 'CMA' : `CMA ${area}`;
    const { left, right } = sides(pair, (model) => cmaFigures(model, area));
    const failures = sides(pair, (model) => {
      // No request fails in an area that a side does not have.
      return model.figures.coverage.known('cmaFailures', cmaFigures(model, area)?.failures ?? 0);
    });
    const latencies = { left: left?.latencyUs, right: right?.latencyUs };
    return [
      checkPeak(pair, area, `${name} peak`, tolerances.cmaPeakPercent),
      checkFailures(
        { group: 'cma', name: `${name} failures`, ...failures },
        tolerances.cmaFailures,
      ),
      ...checkPercentiles('cma', `${name} latency`, latencies, tolerances.cmaLatencyPercent),
    ];
  });
}

function checkGpu(pair: Pair, tolerances: Tolerances): Check[] {
  const units = pair.flatMap((model) => model.gpu.lanes.map((lane) => lane.label));
  // A twin's copies of the board's run times would only agree with the board.
  const compared = [...new Set(units.filter((unit) => !unit.isBoards).map((unit) => unit.name))];
  const { left, right } = sides(pair, gpuFigures);
  const frames = { left: left.frameUs, right: right.frameUs };
  const missed = { left: left.missedVsyncs, right: right.missedVsyncs };
  return [
    ...compared.flatMap((unit) => checkUnit(pair, unit, tolerances)),
    ...checkPercentiles('gpu', 'frame time', frames, tolerances.frameTimePercent),
    checkFigure(
      { group: 'gpu', name: 'missed vsyncs', unit: 'count', ...missed },
      tolerances.missedVsyncs,
    ),
  ];
}

/** Jobs against silence still differ, but silence is not a count of zero. */
function notingSilence(count: Check, pair: Pair): Check {
  const isSilent = sides(pair, (model) =>
    model.figures.coverage.silentSources().some(({ source }) => source === 'gpu-jobs'),
  );
  if (!isSilent.left && !isSilent.right) return count;
  const side = isSilent.left ? 'left' : 'right';
  return { ...count, [side]: null, detail: `the ${side} side's source is present but silent` };
}

function checkUnit(pair: Pair, unit: string, tolerances: Tolerances): Check[] {
  const counts = sides(pair, (model) => {
    const jobsOn = (runFrom?: 'board') => model.gpu.lane(unit, runFrom)?.length ?? 0;
    // A trace in which the jobs have ceased must differ, so only a board's own word excuses a side.
    const isUnwatched = model.figures.coverage.sources.get('gpu-jobs')?.present === false;
    return jobsOn() + jobsOn('board') || (isUnwatched ? null : 0);
  });
  const count = checkFigure(
    { group: 'gpu', name: `${unit} jobs`, unit: 'count', ...counts },
    tolerances.jobCountPercent,
    true,
  );
  const { left, right } = sides(
    pair,
    (model) => model.gpu.lane(unit) && model.figures.jobs.get(unit)?.runUs,
  );
  if (!left || !right) return [notingSilence(count, pair)];

  const statistics = { left: left.statistics(), right: right.statistics() };
  const distance = left.distanceTo(right);
  const shape: Check = {
    ...count,
    name: `${unit} run time shape`,
    left: null,
    right: null,
    status: judge(distance, tolerances.jobDistance),
    detail: `Kolmogorov-Smirnov distance ${distance.toFixed(3)}`,
  };
  return [
    count,
    ...checkPercentiles('gpu', `${unit} run time`, statistics, tolerances.jobTimePercent),
    shape,
  ];
}

function checkFaults(pair: Pair, tolerances: Tolerances): Check[] {
  const check = (name: string, count: CountName, limit: number | null) => {
    const counts = sides(pair, (model) => model.figures.count(count));
    return checkFailures({ group: 'faults', name, ...counts }, limit);
  };
  return [
    check('Mali faults', 'maliFaults', tolerances.faults),
    check('System MMU faults', 'sysmmuFaults', tolerances.faults),
    check('GPU timeouts', 'gpuTimeouts', tolerances.gpuTimeouts),
    check('panics', 'panics', tolerances.panics),
  ];
}
