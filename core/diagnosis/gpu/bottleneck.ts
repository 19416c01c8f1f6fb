import { quoteAt } from '../../boot/quote';
import { formatCount, formatDuration, US_PER_SECOND } from '../../units';
import type { Evidence, Finding } from '../finding';
import { percent, sentences } from '../wording';
import type { Load, Stage } from './load';

/** Fewer late frames than this share of a stretch are hiccups. */
const LATE_SHARE = 0.1;
const SATURATED_SHARE = 0.9;
/** Waiting for vsync can idle a GPU that is too slow for half of the time, but for no more. */
const IDLE_SHARE = 0.45;
const BUS_SHARE = 0.3;
const STALL_SHARE = 0.2;

export type Bottleneck = 'gp-bound' | 'pp-bound' | 'bandwidth-bound' | 'waiting' | 'saturated';

const STAGE_NAMES: Record<Stage, string> = { gp: 'the GP', pp: 'the PPs' };

const WORDS: Record<Bottleneck, { title: string; actions: string[] }> = {
  'gp-bound': {
    title: 'Frames are GP-bound',
    actions: [
      'Draw fewer vertices, simplify vertex shaders, or raise the clock. More PPs will not help.',
    ],
  },
  'pp-bound': {
    title: 'Frames are PP-bound',
    actions: ['Lower the resolution, overdraw or fragment shader cost, or raise the clock.'],
  },
  'bandwidth-bound': {
    title: 'Frames are bound by memory bandwidth',
    actions: [
      'Move fewer bytes: compressed textures, 16-bit targets, fewer planes and G2D copies. ' +
        'A faster GPU clock will help little.',
    ],
  },
  waiting: {
    title: 'Frames are slow while the GPU waits',
    actions: [
      "Profile the program's CPU time, and look for glFinish, read-backs, fences of other " +
        'devices and buffer allocation in each frame.',
    ],
  },
  saturated: {
    title: 'The GPU is fully busy',
    actions: [],
  },
};

function boundBy(load: Load): Bottleneck {
  const stage = load.busierStage;
  const { runUs, busWaitUs } = load.of(stage);
  return busWaitUs > BUS_SHARE * runUs ? 'bandwidth-bound' : `${stage}-bound`;
}

/** Null for a stretch in which nothing was slow. */
export function bottleneckOf(load: Load): Bottleneck | null {
  const { frames, lateFrames, frameUs, budgetUs, durationUs } = load;
  const busier = load.of(load.busierStage);
  if (!busier.jobs) return null;
  if (frames) {
    if (lateFrames < LATE_SHARE * frames) return null;
    const workUs = load.of('gp').runUs + load.of('pp').runUs;
    const hasTimeToSpare = workUs < SATURATED_SHARE * budgetUs * frames;
    return hasTimeToSpare || workUs < IDLE_SHARE * frameUs ? 'waiting' : boundBy(load);
  }
  if (busier.runUs > budgetUs * busier.jobs) return boundBy(load);
  if (busier.runUs > SATURATED_SHARE * durationUs) return 'saturated';
  return busier.waitUs > budgetUs * busier.jobs ? 'waiting' : null;
}

function describeFrames(load: Load, allFrames: number): string {
  const { frames, lateFrames, frameUs, budgetUs } = load;
  const each = (stage: Stage) => formatDuration(load.of(stage).runUs / frames);
  return (
    `${lateFrames} of ${formatCount(allFrames, 'frame')} were late, at ` +
    `${((frames * US_PER_SECOND) / frameUs).toFixed(1)} fps. Each took ${each('gp')} on the GP and ` +
    `${each('pp')} on the PPs, against a budget of ${formatDuration(budgetUs)}.`
  );
}

function describeJobs(load: Load, bottleneck: Bottleneck): string {
  const stage = load.busierStage;
  const { jobs, runUs, waitUs } = load.of(stage);
  const busy = percent(Math.min(1, runUs / load.durationUs));
  return sentences(
    `For ${formatDuration(load.durationUs)}, jobs kept ${STAGE_NAMES[stage]} ${busy} busy and ran ` +
      `for ${formatDuration(runUs / jobs)} on average.`,
    bottleneck === 'waiting' && `Each was queued for ${formatDuration(waitUs / jobs)} first.`,
    bottleneck === 'saturated'
      ? 'That is right for a benchmark. Job times alone do not show whether frames were late.'
      : `The source has no frames, but one at 60 Hz has only ${formatDuration(load.budgetUs)}.`,
  );
}

function evidenceOf({ worstFrame, longestJob }: Load): Evidence[] {
  const evidence: Evidence[] = [];
  if (worstFrame) {
    const { frame, frameUs } = worstFrame;
    evidence.push(
      quoteAt(worstFrame, `The slowest frame, ${frame}, took ${formatDuration(frameUs)}`),
    );
  }
  if (longestJob) {
    const { unit, runUs, task } = longestJob;
    const text = `The longest job ran ${formatDuration(runUs)} on ${unit}${task ? `, for ${task}` : ''}`;
    evidence.push(quoteAt(longestJob, text));
  }
  return evidence;
}

export function describeBottleneck(bottleneck: Bottleneck, load: Load, allFrames: number): Finding {
  const { runUs, busWaitUs, stalledUs, knowsBus } = load.of(load.busierStage);
  const isBound = bottleneck.endsWith('-bound');
  const mayBeBus = bottleneck === 'pp-bound' && !knowsBus;
  const { title, actions } = WORDS[bottleneck];
  const confidenceWithFrames = mayBeBus || !isBound ? 'likely' : 'certain';
  const confidenceWithout = bottleneck === 'waiting' ? 'possible' : 'likely';
  return {
    kind: `gpu.${bottleneck}`,
    severity: bottleneck === 'saturated' ? 'info' : 'warning',
    confidence: load.frames ? confidenceWithFrames : confidenceWithout,
    title,
    explanation: sentences(
      load.frames ? describeFrames(load, allFrames) : describeJobs(load, bottleneck),
      bottleneck === 'bandwidth-bound' &&
        `Waiting for the memory bus was ${percent(busWaitUs / runUs)} of the busier stage's time.`,
      isBound &&
        stalledUs > STALL_SHARE * runUs &&
        `The GP was stopped for ${percent(stalledUs / runUs)} of its time while its heap grew.`,
      mayBeBus && 'Job times include waiting for memory, which a board does not report apart.',
    ),
    evidence: evidenceOf(load),
    actions: mayBeBus
      ? [...actions, 'Run it at another GPU clock. If job times hardly change, it is bandwidth.']
      : actions,
  };
}
