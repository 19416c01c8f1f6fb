import { quoteAt } from '../../boot/quote';
import { formatCount, formatDuration, US_PER_SECOND } from '../../../base/units';
import type { Evidence, Finding } from '../finding';
import { percent, sentences } from '../wording';
import type { Bottleneck } from './bottleneck';
import type { Load, Stage } from './load';

const STALL_SHARE = 0.2;

/** All the stretches in which one program was slow for one reason. */
export interface Slowness {
  bottleneck: Bottleneck;
  load: Load;
  task?: string;
}

const STAGE_NAMES: Record<Stage, string> = { gp: 'the GP', pp: 'the PPs' };

const WORDS: Record<Bottleneck, { verdict: string; action: string }> = {
  'gp-bound': {
    verdict: 'are GP-bound',
    action:
      'Draw fewer vertices, simplify vertex shaders, or raise the clock. More PPs will not help.',
  },
  'pp-bound': {
    verdict: 'are PP-bound',
    action: 'Lower the resolution, overdraw or fragment shader cost, or raise the clock.',
  },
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

function describeFrames(load: Load): string {
  const { frames, lateFrames, frameUs, budgetUs } = load;
  const each = (stage: Stage) => formatDuration(load.of(stage).runUs / frames);
  return (
    `For ${formatDuration(frameUs)} it ran at ${((frames * US_PER_SECOND) / frameUs).toFixed(1)} ` +
    `fps, and ${lateFrames} of ${formatCount(frames, 'frame')} were late. A frame took ` +
    `${each('gp')} on the GP and ${each('pp')} on the PPs, of a budget of ${formatDuration(budgetUs)}.`
  );
}

function describeJobs({ load, bottleneck }: Slowness): string {
  const stage = load.busierStage;
  const { jobs, runUs, waitUs, longJobs, longUs } = load.of(stage);
  const busy = percent(Math.min(1, runUs / load.durationUs));
  return sentences(
    `For ${formatDuration(load.durationUs)}, ${formatCount(jobs, 'job')} kept ` +
      `${STAGE_NAMES[stage]} ${busy} busy.`,
    bottleneck.endsWith('-bound') &&
      `${longJobs} of them ran longer than a 60 Hz frame: ${formatDuration(longUs / longJobs)} on average.`,
    bottleneck === 'waiting' && `Each was queued for ${formatDuration(waitUs / jobs)} first.`,
    bottleneck === 'saturated' && 'That is right for a benchmark.',
    'The source has no frames, so this rests on job times alone.',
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
    const owner = task ? `, for ${task}` : '';
    evidence.push(
      quoteAt(longestJob, `The longest job ran ${formatDuration(runUs)} on ${unit}${owner}`),
    );
  }
  return evidence;
}

export function describeSlowness(slowness: Slowness): Finding {
  const { bottleneck, load, task } = slowness;
  const { runUs, busWaitUs, stalledUs, knowsBus } = load.of(load.busierStage);
  const isBound = bottleneck.endsWith('-bound');
  const mayBeBus = bottleneck === 'pp-bound' && !knowsBus;
  const { verdict, action } = WORDS[bottleneck];
  const confidenceWithFrames = mayBeBus || !isBound ? 'likely' : 'certain';
  const confidenceWithout = bottleneck === 'waiting' ? 'possible' : 'likely';
  return {
    kind: `gpu.${bottleneck}`,
    severity: bottleneck === 'saturated' ? 'info' : 'warning',
    confidence: load.frames ? confidenceWithFrames : confidenceWithout,
    title: `${bottleneck === 'saturated' ? 'Jobs' : 'Frames'}${task ? ` of ${task}` : ''} ${verdict}`,
    explanation: sentences(
      load.frames ? describeFrames(load) : describeJobs(slowness),
      bottleneck === 'bandwidth-bound' &&
        `Waiting for the memory bus was ${percent(busWaitUs / runUs)} of the busier stage's time.`,
      isBound &&
        stalledUs > STALL_SHARE * runUs &&
        `The GP was stopped for ${percent(stalledUs / runUs)} of its time while its heap grew.`,
      mayBeBus && 'Job times include waiting for memory, which a board does not report apart.',
    ),
    evidence: evidenceOf(load),
    actions: mayBeBus
      ? [action, 'Run it at another GPU clock. If job times hardly change, it is bandwidth.']
      : [action],
  };
}
