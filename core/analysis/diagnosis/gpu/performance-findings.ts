import { quoteAt } from '../../evidence/quote';
import { formatCount, formatDuration, US_PER_SECOND } from '../../../base/units';
import { isStage, STAGES, type Stage } from '../../../formats/gpu-units';
import { boundStageOf, culpritOf, STATE_NAMES, type FrameLimit } from '../../frames/frame-limit';
import { FRAME_PARTS, type FramePart } from '../../frames/frame-parts';
import { processOf, type Evidence, type Finding } from '../finding';
import { percent, sentences } from '../../../base/text/wording';
import type { FrameStats, LateFrames } from './late-frames';
import type { Load } from './load';
import { blameProgram } from './program-findings';
import type { JobLimit, SlowJobs } from './slow-jobs';

const STALL_SHARE = 0.2;
const BUS_SHARE = 0.3;
/** A second reason for late frames is named if it accounts for this share of them. */
const NOTABLE_SHARE = 0.25;

type Bottleneck = FrameLimit | JobLimit | 'bandwidth-bound';

const PLACES_OFF_GPU = { program: 'in the program', queue: 'queued', flip: 'waiting for the flip' };

function placeOf(part: FramePart): string {
  return isStage(part) ? `on ${STAGES[part].phrase}` : PLACES_OFF_GPU[part];
}

function boundBy(stage: Stage) {
  return { verdict: `are ${STAGES[stage].name}-bound`, action: STAGES[stage].advice };
}

const WORDS: Record<Bottleneck, { verdict: string; action: string }> = {
  'gp-bound': boundBy('gp'),
  'pp-bound': boundBy('pp'),
  'gpu-bound': boundBy('gpu'),
  'bandwidth-bound': {
    verdict: 'are bound by memory bandwidth',
    action:
      'Move fewer bytes: compressed textures, 16-bit targets, fewer planes and G2D copies. ' +
      'A faster GPU clock will help little.',
  },
  waiting: {
    verdict: 'are late while the GPU waits',
    action:
      "Profile the program's CPU time, and look for glFinish, read-backs, fences of other " +
      'devices and buffer allocation in each frame.',
  },
  queued: {
    verdict: "wait behind other programs' jobs",
    action: "Shorten the other programs' jobs. Priority cannot interrupt one that is running.",
  },
  saturated: {
    verdict: 'keep the GPU fully busy',
    action: 'If frames are late, lighten the work of that stage, or raise the clock.',
  },
};

function describeFrames(stats: FrameStats, late: LateFrames): string {
  const mean = (totalUs: number) => formatDuration(totalUs / late.count);
  const fps = ((stats.count * US_PER_SECOND) / stats.frameUs).toFixed(1);
  const parts = FRAME_PARTS.filter((part) => late.partsUs[part] > 0).map(
    (part) => `${mean(late.partsUs[part])} ${placeOf(part)}`,
  );
  const which = late.count === stats.lateCount ? 'They' : `${late.count} of those`;
  return (
    `It ran at ${fps} fps, and ${stats.lateCount} of ${formatCount(stats.count, 'frame')} were ` +
    `late. ${which} took ${mean(late.frameUs)} on average, of a budget of ` +
    `${mean(late.budgetUs)}: ${parts.join(', ')}.`
  );
}

function describeJobs({ load, limit }: SlowJobs): string {
  const { stage, jobs, runUs, waitUs, longJobs, longUs } = load.busiest();
  const busy = percent(Math.min(1, runUs / load.durationUs));
  return sentences(
    `For ${formatDuration(load.durationUs)}, ${formatCount(jobs, 'job')} kept ` +
      `${STAGES[stage].phrase} ${busy} busy.`,
    boundStageOf(limit) &&
      `${longJobs} of them ran longer than a 60 Hz frame: ${formatDuration(longUs / longJobs)} on average.`,
    limit === 'waiting' && `Each was queued for ${formatDuration(waitUs / jobs)} first.`,
    limit === 'saturated' && 'That is right for a benchmark.',
    'No frames were recorded in that time, so this rests on job times alone.',
  );
}

function quoteLongestJob({ longestJob }: Load): Evidence[] {
  if (!longestJob) return [];
  const { unit, runUs, task } = longestJob;
  const owner = task ? `, for ${task}` : '';
  return [quoteAt(longestJob, `The longest job ran ${formatDuration(runUs)} on ${unit}${owner}`)];
}

/** What follows from a limit and the jobs behind it, whether frames or jobs showed it. */
function conclude(limit: FrameLimit | JobLimit, load: Load, task?: string) {
  const stage = boundStageOf(limit);
  const isBound = stage !== undefined;
  const { runUs, busWaitUs, stalledUs, knowsBus } = load.busiest(stage);
  const isBus = isBound && busWaitUs > BUS_SHARE * runUs;
  const mayBeBus = isBound && stage !== 'gp' && !knowsBus;
  const bottleneck = isBus ? 'bandwidth-bound' : limit;
  const { verdict, action } = WORDS[bottleneck];
  const clockTest = 'Run it at another GPU clock. If job times hardly change, it is bandwidth.';
  return {
    kind: `gpu.${bottleneck}` as const,
    subject: task ? processOf(task) : 'gpu',
    title: `${limit === 'saturated' ? 'Jobs' : 'Frames'}${task ? ` of ${task}` : ''} ${verdict}`,
    actions: mayBeBus ? [action, clockTest] : [action],
    isCertain: isBound && !mayBeBus,
    remarks: sentences(
      isBus &&
        `Waiting for the memory bus was ${percent(busWaitUs / runUs)} of the busier stage's time.`,
      isBound &&
        stalledUs > STALL_SHARE * runUs &&
        `The GP was stopped for ${percent(stalledUs / runUs)} of its time while its heap grew.`,
      mayBeBus && 'Job times include waiting for memory, which a board does not report separately.',
    ),
  };
}

function describeOthers({ count, limit, stall }: LateFrames): string {
  return stall
    ? `In another ${count}, the program was mostly ${STATE_NAMES[stall]}.`
    : `Another ${count} were held up by ${culpritOf(limit)}.`;
}

/** `stats` must have at least one reason for late frames. */
export function describeLateFrames(stats: FrameStats): Finding {
  const [late, second] = stats.reasons() as [LateFrames, LateFrames?];
  const { isCertain, remarks, ...conclusion } = {
    ...conclude(late.limit, late.load, stats.task),
    ...(late.stall && blameProgram(late, late.stall)),
  };
  const mayBeMeant = late.limit === 'waiting' && (late.stall ?? 'sleeping') === 'sleeping';
  const worst = late.worst!;
  return {
    severity: 'warning',
    confidence: isCertain ? 'certain' : 'likely',
    ...conclusion,
    explanation: sentences(
      describeFrames(stats, late),
      late.stall && remarks,
      second && second.count >= NOTABLE_SHARE * stats.lateCount && describeOthers(second),
      mayBeMeant &&
        stats.task === undefined &&
        'A program that means to draw less often than the display refreshes looks the same.',
      !late.stall && remarks,
    ),
    evidence: [
      quoteAt(worst, `The slowest frame, ${worst.frame}, took ${formatDuration(worst.frameUs)}`),
      ...quoteLongestJob(late.load),
    ],
  };
}

export function describeSlowJobs(slow: SlowJobs): Finding {
  const { limit, load } = slow;
  const { kind, subject, title, actions, remarks } = conclude(limit, load);
  return {
    kind,
    subject,
    severity: limit === 'saturated' ? 'info' : 'warning',
    confidence: limit === 'waiting' ? 'possible' : 'likely',
    title,
    explanation: sentences(describeJobs(slow), remarks),
    evidence: quoteLongestJob(load),
    actions,
  };
}
