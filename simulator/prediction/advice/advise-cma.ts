import { UserError } from '#core/base/errors';
import { sentences } from '#core/base/text/wording';
import { pidOfTask } from '#core/base/task-name';
import type { EventOf } from '#core/formats/events/index';
import { CMA_GRANULE_BYTES } from '#core/formats/profile/cma-layout';
import type { Profile } from '#core/formats/profile/schema';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import {
  formatBytes,
  formatCount,
  formatDuration,
  formatPages,
  PAGE_BYTES,
  totalPages,
} from '#core/base/units';
import type { CmaAdvice, Growth } from '#core/analysis/what-if/cma-advice';
import type { Workload } from '#core/formats/workload/schema';
import { tidyRuns } from '../replay/board-area';
import { bootedAreaOf, inferStart, maxAlignOrderOf } from '../replay/area-start';
import {
  holdsDemand,
  requestsOf,
  type CmaRecording,
  type RecordedArea,
} from '../replay/cma-recording';
import { largestCmaBytes, replayOfDemand, replayOfWorkload } from './cma-replays';
import { RecordedDemand, RETRY_WINDOW_US, type RefusedLifetime } from './recorded-demand';
import { HEADROOM_SHARE, SizeSweep, type Replay } from './size-sweep';

export const HOW_TO_RECORD_CMA =
  'Record the program with "origen-bench record --target T -- COMMAND", or save a trace with ' +
  'the events of /sys/kernel/tracing/events/cma enabled.';

const PINS_IN_WORKLOAD =
  'Pinned pages got in the way. Where movable pages lie is only approximated, and a larger ' +
  'area is a poor cure: end the pin instead.';

export interface CmaAdviceOptions {
  profile?: Profile;
  workload?: Workload;
  seed?: number;
  /** By default the area of `cma=`, or else the busiest. */
  area?: string;
  /** The `cma=` of a trace that does not say. With the profile, it tells where the area starts. */
  recordedCmaBytes?: number;
  /** The processes that leak, as the diagnosis found them. */
  leaks?: (Growth & { pid: number | null })[];
  onProgress?: (fraction: number) => void;
}

interface Plan {
  method: CmaAdvice['method'];
  replay: Replay;
  recordedBytes: number | null;
  /** How far up the board really went, which pinned pages can make more than the minimum. */
  reachedBytes: number;
  assumptions: string[];
}

/** Replays the demand on one area under other sizes. @throws UserError if there is no demand. */
export function adviseCma(recording: CmaRecording, options: CmaAdviceOptions = {}): CmaAdvice {
  const areas = recording.areas();
  const area = withRecordedSize(chooseArea(areas, options.area), options);
  const plan = planFromWorkload(area, options) ?? planFromRecording(area, recording.gaps, options);
  const { method, recordedBytes } = plan;

  const sweep = new SizeSweep(plan.replay);
  const minimumBytes = sweep.firstWithoutFailure();
  const recommendedBytes = minimumBytes === null ? null : recommend(sweep, minimumBytes, plan);
  const landmarks =
    minimumBytes === null
      ? [plan.replay.largestBytes]
      : [minimumBytes - CMA_GRANULE_BYTES, minimumBytes, recommendedBytes ?? 0];
  const requests = requestsOf(area);
  const growing = growthIn(area, areas, options);
  const isEnough = growing.length === 0;
  const remarks = isEnough
    ? remarksOnSize(recommendedBytes, plan, options.profile)
    : remarksOnGrowth(minimumBytes);
  return {
    area: area.name,
    isDefaultArea: area.isDefault,
    otherAreas: areas.filter(holdsDemand).flatMap(({ name }) => (name === area.name ? [] : name)),
    method,
    requests: requests.length,
    recordedBytes,
    isSizeInferred: recordedBytes !== null && area.pages === null,
    recordedFailures: requests.filter(({ pfn }) => pfn === null).length,
    peakBytes: sweep.peakBytes,
    growing,
    minimumBytes: isEnough ? minimumBytes : null,
    recommendedBytes: isEnough ? recommendedBytes : null,
    headroomBytes: isEnough
      ? recommendedBytes && minimumBytes && recommendedBytes - minimumBytes
      : null,
    curve: sweep.curve([...landmarks, recordedBytes ?? 0], options.onProgress),
    assumptions: [...plan.assumptions, ...remarks],
  };
}

/** A process counts for the areas that it asked, or if it was given its buffers, for the default one. */
function growthIn(area: RecordedArea, areas: RecordedArea[], { leaks = [] }: CmaAdviceOptions) {
  const hasAsked = (one: RecordedArea, pid: number | null) =>
    requestsOf(one).some((request) => (request.pid ?? pidOfTask(request.task)) === pid);
  const isHere = ({ pid }: { pid: number | null }) =>
    areas.some((one) => hasAsked(one, pid)) ? hasAsked(area, pid) : area === areas[0];
  return leaks.filter(isHere).map(({ process, bytesPerSecond }) => ({ process, bytesPerSecond }));
}

function remarksOnGrowth(minimumBytes: number | null): string[] {
  const fitted = minimumBytes && `What was recorded fits in ${formatBytes(minimumBytes)}.`;
  const advice =
    'A larger area only fails later. Fix the leak, or if a pool was still filling, record until it is full.';
  return [sentences(fitted || null, advice)];
}

function recommend(sweep: SizeSweep, minimumBytes: number, { reachedBytes }: Plan): number {
  const wantedBytes = Math.max(minimumBytes, reachedBytes) * (1 + HEADROOM_SHARE);
  return sweep.firstWithoutFailure(wantedBytes) ?? minimumBytes;
}

function remarksOnSize(bytes: number | null, { replay }: Plan, profile?: Profile): string[] {
  if (bytes === null) {
    return [`Some request fails at every size up to ${formatBytes(replay.largestBytes)}.`];
  }
  const headroom = `The recommended size aims at ${HEADROOM_SHARE * 100}% of headroom, for pinned pages and for demand that this run did not show.`;
  if (!profile || bytes <= largestCmaBytes(profile)) return [headroom];
  const limit = formatBytes(largestCmaBytes(profile));
  return [headroom, `${profile.name} can spare only ${limit} for CMA. Look for a leak.`];
}

function chooseArea(areas: RecordedArea[], name: string | undefined): RecordedArea {
  const usable = areas.filter(holdsDemand);
  const chosen = usable.find((area) => name === undefined || area.name === name);
  if (chosen) return chosen;
  if (usable.length > 0) {
    const known = usable.map((area) => area.name).join(', ');
    throw new UserError(`No request went to a CMA area "${name}". Areas in use: ${known}.`);
  }
  const failures = areas.flatMap(requestsOf);
  const largestPages = failures.reduce((most, { pages }) => Math.max(most, pages), 0);
  const found = failures.length
    ? `This shows only CMA requests that failed, the largest for ${formatPages(largestPages)}, and not those that filled the area.`
    : 'This holds no CMA requests to replay.';
  throw new UserError(`${found} ${HOW_TO_RECORD_CMA}`);
}

function withRecordedSize(area: RecordedArea, options: CmaAdviceOptions): RecordedArea {
  const { profile, recordedCmaBytes } = options;
  if (recordedCmaBytes === undefined || area.basePfn !== null || !area.isDefault) return area;
  if (!profile) throw new UserError("A recorded size needs the board's profile too: name one.");
  const booted = bootedAreaOf(withCmaBytes(profile, recordedCmaBytes), area)?.area;
  const isInside = ({ pfn, pages }: { pfn: number | null; pages: number }) =>
    pfn === null ||
    (booted && pfn >= booted.basePfn && pfn + pages <= booted.basePfn + booted.pages);
  if (!booted || !requestsOf(area).every(isInside)) {
    throw new UserError(
      `The recorded pages do not lie in a CMA area of ${formatBytes(recordedCmaBytes)} on ${profile.name}. Check the size and the profile.`,
    );
  }
  return { ...area, basePfn: booted.basePfn, pages: booted.pages };
}

/** Null unless the workload and the profile account for all that the area held. */
function planFromWorkload(area: RecordedArea, options: CmaAdviceOptions): Plan | null {
  const { workload, profile, seed = 1 } = options;
  if (!workload || !profile || !area.isDefault || !area.snapshot || area.pages === null)
    return null;
  const bootPages = totalPages(bootedAreaOf(profile, area)?.runs ?? []);
  const hasOtherUsers =
    totalPages(area.snapshot) !== bootPages ||
    requestsOf(area).some(({ owner }) => owner === undefined);
  if (hasOtherUsers) return null;
  return {
    method: 'workload',
    replay: replayOfWorkload(workload, profile, seed),
    recordedBytes: area.pages * PAGE_BYTES,
    reachedBytes: 0,
    assumptions: [
      `The workload "${workload.name}" is simulated on ${profile.name} at each size, so requests that failed in the recording are held as long as it holds them.`,
      'A request that falls back to ordinary pages counts as a failure.',
      ...(requestsOf(area).some(metPinnedPages) ? [PINS_IN_WORKLOAD] : []),
    ],
  };
}

function planFromRecording(area: RecordedArea, gaps: number, { profile }: CmaAdviceOptions): Plan {
  const inferred = inferStart(area, profile);
  const { pages, held } = inferred.start;
  const start = { ...inferred.start, held: tidyRuns([...held, ...inferred.implied], pages) };
  const demand = new RecordedDemand(area, start, maxAlignOrderOf(profile));
  const replayWith = (lifetime: RefusedLifetime) =>
    replayOfDemand(start, demand.completed(lifetime));
  return {
    method: 'recording',
    replay: replayWith('typical'),
    recordedBytes: inferred.isSizeKnown ? pages * PAGE_BYTES : null,
    reachedBytes: demand.endPage * PAGE_BYTES,
    assumptions: [
      'The recorded requests and releases are replayed in order, as if no program changed course after a failure.',
      ...inferred.assumptions,
      ...remarksOnRefusals(demand, replayWith),
      ...remarksOnEvidence(area, demand, gaps),
    ],
  };
}

function remarksOnRefusals(
  { refused, retries }: RecordedDemand,
  replayWith: (lifetime: RefusedLifetime) => Replay,
): string[] {
  const remarks: string[] = [];
  if (retries > 0) {
    remarks.push(
      `Counted as retries, not as new demand: ${formatCount(retries, 'request')} that repeated a refused one within ${formatDuration(RETRY_WINDOW_US)}.`,
    );
  }
  if (refused.size === 0) return remarks;
  const minimumWith = (lifetime: RefusedLifetime) => {
    const bytes = new SizeSweep(replayWith(lifetime)).firstWithoutFailure();
    return bytes === null ? 'out of reach' : formatBytes(bytes);
  };
  return [
    ...remarks,
    `The minimum is an estimate, since the recording has ${formatCount(refused.size, 'refused request')} with no release. ` +
      'Each is held as long as served ones of its size typically are, or else to the end. ' +
      `Released at once, the minimum is ${minimumWith('instant')}; never released, ${minimumWith('forever')}. ` +
      'Record again in a larger area for the exact figure.',
  ];
}

function remarksOnEvidence(area: RecordedArea, demand: RecordedDemand, gaps: number): string[] {
  const requests = requestsOf(area);
  const blocked = requests.filter(metPinnedPages);
  const isPolled = requests.some(({ pfn, alignOrder }) => pfn !== null && alignOrder === null);
  const remarks = [
    blocked.length > 0 &&
      `Pinned pages got in the way of ${formatCount(blocked.length, 'request')}. The replay has none, and no size rules them out.`,
    demand.misplaced > 0 &&
      `First fit does not explain ${formatCount(demand.misplaced, 'recorded placement')}. The board used ${formatPages(demand.endPage)} of the area, which the recommended size covers.`,
    gaps > 0 &&
      `Events were lost in ${formatCount(gaps, 'gap')}, so the true demand may be greater or less.`,
    isPolled &&
      'Requests were read from the bitmap, which misses short-lived ones and merges neighbours. Enable the cma tracepoints.',
  ];
  return remarks.filter((remark) => remark !== false);
}

function metPinnedPages({ busyRetries, error }: EventOf<'cma.alloc'>): boolean {
  return Boolean(busyRetries) || error === 'EBUSY';
}
