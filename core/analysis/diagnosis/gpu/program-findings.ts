import { groupBy } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import { listNames, sentences } from '../../../base/text/wording';
import { formatDuration } from '../../../base/units';
import { RECORDER_NAME, TASK_STATES, type TaskState } from '../../../capture/cpu-time';
import { STATE_NAMES } from '../../frames/frame-limit';
import { largestOf } from '../../frames/program-time';
import { processOf, type Finding } from '../finding';
import type { LateFrames } from './late-frames';

/** A further rival is named if it took this share of what the first one took. */
const NOTABLE_RIVAL_SHARE = 0.25;
/** A program that has less of a late frame than this did not make it late by itself. */
const MIN_PROGRAM_SHARE = 0.2;
/** Rivals are blamed only if they fill this share of the wait for a CPU. */
const MIN_RIVALS_SHARE = 0.5;

interface Words {
  cause: NonNullable<Finding['cause']>;
  verdict: string;
  actions: string[];
}

const WORDS: Record<TaskState, Words> = {
  running: {
    cause: 'running',
    verdict: 'computes',
    actions: [
      "Profile the program's CPU time, as with perf record -g. It includes the GL driver's work " +
        'and system calls, so look also for read-backs, uploads and shader compiles.',
      "Check that the CPU's governor reaches its highest clock.",
    ],
  },
  runnable: {
    cause: 'preempted',
    verdict: 'waits for a CPU',
    actions: [
      'Keep the two apart with taskset or a cpuset, or favour the program with renice or chrt.',
    ],
  },
  blocked: {
    cause: 'blocked',
    verdict: 'is blocked in the kernel',
    actions: [
      'Look for file I/O, page faults that read from storage, and kernel locks. Move them out of ' +
        'the thread that draws.',
      'Read /proc/PID/wchan during a stall, or record with --event block:block_rq_issue.',
    ],
  },
  sleeping: {
    cause: 'sleeping',
    verdict: 'sleeps',
    actions: [
      'Look for a timer, a frame limiter, or a wait for input or for another thread. strace -T ' +
        'names the call.',
    ],
  },
  cma: {
    cause: 'cma',
    verdict: 'waits for CMA',
    actions: ['Allocate the buffers once, before the first frame, and reuse them.'],
  },
};

/** The tasks of one name count together, as a build's compilers do. The largest comes first. */
function rivalsOf({ rivalsUs }: LateFrames) {
  return groupBy([...rivalsUs], ([task]) => processOf(task))
    .map((group) => ({
      name: processOf(group[0][0]),
      tasks: group.sort(([, a], [, b]) => b - a).map(([task]) => task),
      tookUs: sum(group, ([, us]) => us),
    }))
    .sort((a, b) => b.tookUs - a.tookUs);
}

/** Why frames that the GPU did not hold up were late, by the state that took most of their time. */
export function blameProgram(late: LateFrames, state: TaskState) {
  const { title, ...blame } = describeState(late, state);
  if (late.partsUs.program >= MIN_PROGRAM_SHARE * late.frameUs) return { ...blame, title };
  const caveat = 'That is little of the frame: the program, the queue and the GPU take turns.';
  const overlap = "Begin each frame before the last one's flip, with a third buffer.";
  return {
    ...blame,
    confidence: 'possible' as const,
    remarks: sentences(blame.remarks, caveat),
    actions: [overlap, ...blame.actions],
  };
}

function describeState(late: LateFrames, state: TaskState) {
  const mean = (totalUs: number) => formatDuration(totalUs / late.count);
  const { cause, verdict, actions } = WORDS[state];
  const thread = largestOf(late.threadsUs)!;
  const states = TASK_STATES.filter((one) => late.statesUs[one] > 0)
    .sort((a, b) => late.statesUs[b] - late.statesUs[a])
    .map((one) => `${mean(late.statesUs[one])} ${STATE_NAMES[one]}`);
  const split = `Of the time in the program, ${thread} spent ${states.join(', ')}.`;
  const own = {
    cause,
    subject: processOf(thread),
    title: `Frames are late while ${processOf(thread)} ${verdict}`,
    actions,
    remarks: split,
  };
  if (state !== 'runnable') return own;

  const rivals = rivalsOf(late);
  const [first] = rivals;
  if (!first || sum(rivals, ({ tookUs }) => tookUs) < MIN_RIVALS_SHARE * late.statesUs.runnable) {
    const remarks = `${split} For most of its wait, the trace shows no task on its CPU.`;
    const idle = 'An idle CPU may be slow to wake: look at cpuidle, and at long interrupts.';
    return { ...own, remarks, actions: [idle] };
  }
  const takers = rivals
    .filter(({ tookUs }) => tookUs >= NOTABLE_RIVAL_SHARE * first.tookUs)
    .map(({ tasks, tookUs }) => `${listNames(tasks)} for ${mean(tookUs)}`);
  return {
    cause,
    subject: first.name,
    title: `Frames are late while ${first.name} takes the CPU from ${processOf(thread)}`,
    actions:
      first.name === RECORDER_NAME
        ? ['That is the recorder itself. Trace fewer events, or try --no-scheduler.']
        : [`Make ${first.name} do less, or run it at another time.`, ...actions],
    remarks: sentences(split, `While it was runnable, its CPU ran ${takers.join('; ')}.`),
  };
}
