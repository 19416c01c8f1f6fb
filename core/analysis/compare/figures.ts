import { Distribution } from '../../base/series/distribution';
import { mean, meansDiffer, percentilesDiffer } from '../../base/statistics';
import { sum } from '../../base/sum';
import { US_PER_SECOND } from '../../base/units';
import type { CountName } from '../../capture/coverage';
import type { CaptureModel } from '../../capture/model';
import type { Tolerances } from '../../formats/tolerances';
import { cmaFigures } from '../figures/cma-figures';
import { checkFailures, checkMeasure, judge, known, mapSides, NO_FIGURES } from './check';
import type { Check, Measure, Sides } from './check';

type Models = Sides<CaptureModel[]>;

/** Fewer values than this are few, for a rate and for any percentile. */
const ENOUGH_VALUES = 100;
/** A percentile also needs this many values beyond it, which makes 500 for p99. */
const ENOUGH_BEYOND = 5;
const PERCENTILES = [50, 95, 99];
/** A recording goes on a little after its program's last job: up to this long, and this share. */
const WIND_DOWN_US = 2 * US_PER_SECOND;
const WIND_DOWN_SHARE = 0.25;

/** What was measured and counted of CMA, the GPU and faults. */
export function checkFigures(models: Models, tolerances: Tolerances): Check[] {
  const labels = allOf(models).flatMap((model) => model.gpu.lanes.map((lane) => lane.label));
  // A twin's copies of the board's run times would only agree with the board.
  const units = new Set(labels.filter((unit) => !unit.isBoards).map((unit) => unit.name));
  return [
    ...checkCma(models, tolerances),
    ...[...units].flatMap((unit) => checkUnit(models, unit, tolerances)),
    ...checkFrames(models, tolerances),
    ...checkFaults(models, tolerances),
  ];
}

function allOf<Item>({ left, right }: Sides<Item[]>): Item[] {
  return [...left, ...right];
}

function ofRuns<Run, Value>(runs: Sides<Run[]>, read: (run: Run) => Value): Sides<Value[]> {
  return mapSides(runs, (own) => own.map(read));
}

/** The runs that have any values. */
function withValues(times: Sides<(Distribution | undefined)[]>): Sides<Distribution[]> {
  return mapSides(times, (runs) => runs.flatMap((run) => (run?.count ? run : [])));
}

function fewOf(
  times: Sides<Distribution[]>,
  noun: string,
  enough: number,
  differ: (left: number[], right: number[]) => boolean,
): Measure['few'] {
  const count = Math.min(...allOf(times).map((run) => run.count));
  const showChange = () => differ([...times.left[0]!.sorted], [...times.right[0]!.sorted]);
  return count < enough ? { count, of: noun, showChange } : undefined;
}

function checkPercentiles(
  subject: Pick<Measure, 'group' | 'name' | 'limit'>,
  times: Sides<Distribution[]>,
  noun: string,
  { allowFaster }: Tolerances,
): Check[] {
  return PERCENTILES.map((percent) => {
    const enough = Math.max(ENOUGH_VALUES, (100 * ENOUGH_BEYOND) / (100 - percent));
    return checkMeasure({
      ...subject,
      ...ofRuns(times, (run) => run.percentile(percent)),
      name: `${subject.name} p${percent}`,
      unit: 'us',
      allowed: allowFaster ? 'down' : undefined,
      few: fewOf(times, noun, enough, (left, right) => percentilesDiffer(left, right, percent)),
    });
  });
}

/**
 * Judges a count by its rate, and keeps the totals as its figures. A workload does a fixed amount of
 * work however long it takes, so its runs also agree if their totals do.
 */
function checkByRate(models: Models, totals: Check, rates: Measure): Check {
  const areWorkloads = allOf(models).every((model) => model.steps.length > 0);
  if (areWorkloads && totals.status === 'passed') return totals;
  const { left, right, ...check } = checkMeasure(rates);
  if (left === null || right === null) return totals;
  return { ...check, left: totals.left, right: totals.right, perSecond: { left, right } };
}

/** Without a snapshot a run counts from what it found, so the others must too. */
function checkPeak(models: Models, area: string | undefined, name: string, limit: number | null) {
  const snapshots = allOf(models).map((model) => model.cma.select(area)?.hasSnapshot);
  const isFromStart = new Set(snapshots).size > 1;
  const peaks = ofRuns(models, (model) => {
    const peakPages = cmaFigures(model, area)?.peakPages ?? null;
    const startPages = (isFromStart && model.cma.select(area)?.pagesAtStart) || 0;
    return peakPages === null ? null : peakPages - startPages;
  });
  const check = checkMeasure({ group: 'cma', name, unit: 'pages', ...peaks, limit });
  if (!isFromStart || check.status === 'skipped') return check;
  return { ...check, detail: `${check.detail}, counted from the start` };
}

function checkCma(models: Models, tolerances: Tolerances): Check[] {
  const otherAreas = allOf(models).flatMap(({ cma }) => cma.areas.slice(1).map(({ name }) => name));
  return [undefined, ...new Set(otherAreas)].flatMap((area) => {
    const name = area === undefined ? 'CMA' : `CMA ${area}`;
    const failures = ofRuns(models, (model) => {
      // No request fails in an area that a side does not have.
      return model.figures.coverage.known('cmaFailures', cmaFigures(model, area)?.failures ?? 0);
    });
    const latencies = withValues(ofRuns(models, ({ cma }) => cma.select(area)?.traffic.latencyUs));
    const limit = tolerances.cmaLatencyPercent;
    const latency = { group: 'cma', name: `${name} latency`, limit } as const;
    const failed = { group: 'cma', name: `${name} failures`, ...failures } as const;
    return [
      checkPeak(models, area, `${name} peak`, tolerances.cmaPeakPercent),
      checkFailures(failed, tolerances.cmaFailures),
      ...checkPercentiles(latency, latencies, 'requests', tolerances),
    ];
  });
}

function lanesOf({ gpu }: CaptureModel, unit: string) {
  return [gpu.lane(unit), gpu.lane(unit, 'board')].filter((lane) => lane !== undefined);
}

/** The times from each job's end to the next's, stretched to the run's end if the jobs ceased. */
function jobIntervals(model: CaptureModel, unit: string): Distribution | undefined {
  const ends = lanesOf(model, unit).flatMap(({ runs }) => [...runs.timesUs.view()]);
  const endsUs = Float64Array.from(ends).sort();
  const busyUs = endsUs.at(-1)! - endsUs[0]!;
  if (!(busyUs > 0)) return undefined;
  const windDownUs = Math.min(WIND_DOWN_US, WIND_DOWN_SHARE * busyUs);
  const stretch = 1 + Math.max(0, model.endUs - endsUs.at(-1)! - windDownUs) / busyUs;
  return new Distribution(endsUs.subarray(1).map((us, index) => stretch * (us - endsUs[index]!)));
}

function checkJobs(models: Models, unit: string, tolerances: Tolerances): Check {
  const counts = ofRuns(models, (model) => {
    // A trace in which the jobs have ceased must differ, so only a board's own word excuses a run.
    const isUnwatched = model.figures.coverage.sources.get('gpu-jobs')?.present === false;
    return sum(lanesOf(model, unit), (lane) => lane.length) || (isUnwatched ? null : 0);
  });
  const limit = tolerances.jobCountPercent;
  const subject = { group: 'gpu', name: `${unit} jobs`, unit: 'count', limit } as const;
  if (allOf(counts).includes(0)) {
    // A run with no job at all is not noise, so each side's worst run speaks for it.
    const fewest = mapSides(counts, (runs) =>
      known(runs)
        .sort((a, b) => a - b)
        .slice(0, 1),
    );
    return notingSilence(checkMeasure({ ...subject, ...fewest }), models);
  }
  const intervals = withValues(ofRuns(models, (model) => jobIntervals(model, unit)));
  const few = fewOf(intervals, 'jobs', ENOUGH_VALUES - 1, meansDiffer);
  return checkByRate(models, checkMeasure({ ...subject, ...counts }), {
    ...subject,
    ...ofRuns(intervals, (run) => US_PER_SECOND / run.mean),
    allowed: tolerances.allowFaster ? 'up' : undefined,
    few: few && { ...few, count: few.count + 1 },
  });
}

/** Jobs against silence still differ, but silence is not a count of zero. */
function notingSilence(count: Check, models: Models): Check {
  const isSilent = ({ figures }: CaptureModel) =>
    figures.coverage.silentSources().some(({ source }) => source === 'gpu-jobs');
  const side = (['left', 'right'] as const).find((name) => models[name].some(isSilent));
  if (!side) return count;
  const detail = `the ${side} side's source is present but silent`;
  return { ...count, [side]: null, detail, change: undefined };
}

function checkUnit(models: Models, unit: string, tolerances: Tolerances): Check[] {
  const jobs = checkJobs(models, unit, tolerances);
  const times = withValues(
    ofRuns(models, ({ gpu, figures }) => gpu.lane(unit) && figures.jobs.get(unit)?.runUs),
  );
  if (!times.left.length || !times.right.length) return [jobs];

  const pooled = mapSides(
    times,
    (runs) => new Distribution(runs.flatMap((run) => [...run.sorted])),
  );
  const distance = pooled.left.distanceTo(pooled.right);
  const limit = tolerances.jobTimePercent;
  const subject = { group: 'gpu', name: `${unit} run time`, limit } as const;
  const shape: Check = {
    ...NO_FIGURES,
    group: 'gpu',
    name: `${unit} run time shape`,
    status: judge(distance, tolerances.jobDistance),
    detail: `Kolmogorov-Smirnov distance ${distance.toFixed(3)}`,
  };
  return [jobs, ...checkPercentiles(subject, times, 'jobs', tolerances), shape];
}

function checkFrames(models: Models, tolerances: Tolerances): Check[] {
  const times = withValues(ofRuns(models, ({ figures }) => figures.frameTimes));
  const subject = { group: 'gpu', name: 'frame time', limit: tolerances.frameTimePercent } as const;
  return [
    checkFps(models, times, tolerances),
    ...checkPercentiles(subject, times, 'frames', tolerances),
    checkMissedVsyncs(models, tolerances),
  ];
}

function checkFps(models: Models, times: Sides<Distribution[]>, tolerances: Tolerances): Check {
  const fps = ofRuns(models, ({ figures }) => figures.activity().frames?.fps);
  let limit = tolerances.frameTimePercent;
  // The limit is on times. Frames that are 20% shorter come 25% more often.
  if (limit !== null && mean(known(fps.right)) > mean(known(fps.left))) {
    limit = limit < 100 ? (100 * limit) / (100 - limit) : null;
  }
  return checkMeasure({
    group: 'gpu',
    name: 'fps',
    unit: 'fps',
    ...fps,
    limit,
    allowed: tolerances.allowFaster ? 'up' : undefined,
    few: fewOf(times, 'frames', ENOUGH_VALUES, meansDiffer),
  });
}

function checkMissedVsyncs(
  models: Models,
  { missedVsyncs: limit, allowFaster }: Tolerances,
): Check {
  const missedIn = ({ figures }: CaptureModel) => figures.activity().frames?.missedVsyncs ?? null;
  const secondsOf = ({ figures: { frameTimes } }: CaptureModel) =>
    (frameTimes.mean * frameTimes.count) / US_PER_SECOND || 0;
  const subject = { group: 'gpu', name: 'missed vsyncs', unit: 'count', limit } as const;
  const totals = checkMeasure({ ...subject, ...ofRuns(models, missedIn), limitSeconds: 1 });
  return checkByRate(models, totals, {
    ...subject,
    ...ofRuns(models, (model) => {
      const missed = missedIn(model);
      return missed !== null && secondsOf(model) ? missed / secondsOf(model) : null;
    }),
    limitSeconds: mean(models.left.map(secondsOf)),
    allowed: allowFaster ? 'down' : undefined,
  });
}

function checkFaults(models: Models, tolerances: Tolerances): Check[] {
  const check = (name: string, count: CountName, limit: number | null) => {
    const counts = ofRuns(models, (model) => model.figures.count(count));
    return checkFailures({ group: 'faults', name, ...counts }, limit);
  };
  return [
    check('Mali faults', 'maliFaults', tolerances.faults),
    check('System MMU faults', 'sysmmuFaults', tolerances.faults),
    check('GPU timeouts', 'gpuTimeouts', tolerances.gpuTimeouts),
    check('panics', 'panics', tolerances.panics),
  ];
}
