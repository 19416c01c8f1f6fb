import { isRunTimeRight } from '#core/analysis/what-if/twin-score';
import { formatDuration } from '#core/base/units';
import type { EventOf } from '#core/formats/events/index';
import type { JobPrediction } from './job-predictor';
import { LOST_EVENTS, type Agreement } from './agreement';

type Job = EventOf<'gpu.job'>;
type Run = NonNullable<JobPrediction['run']>;

const WAIT_TOLERANCE = 0.25;
/** The scheduler's thread and a power-up take about this long, and the twin has neither. */
const WAIT_SLACK_US = 750;
/** After this many right predictions in a row, a wrong one is news again. */
const JOBS_TO_RECOVER = 60;
const UNEXPLAINED = 'unexplained';

/** A stretch of wrong predictions, in which each kind of cause is marked once. */
class Stretch {
  private readonly marked = new Set<string>();
  private rightInARow = 0;

  addRight(): void {
    if (++this.rightInARow >= JOBS_TO_RECOVER) this.marked.clear();
  }

  /** @returns Whether this kind of cause is new. */
  addWrong(kind: string): boolean {
    this.rightInARow = 0;
    // Predictions take a few jobs to follow any change, and those misses have no cause of their own.
    const isNew = kind === UNEXPLAINED ? this.marked.size === 0 : !this.marked.has(kind);
    this.marked.add(kind);
    return isNew;
  }
}

/** Judges the twin's run times and waits, each by itself. */
export class GpuComparer {
  private readonly runs = new Stretch();
  private readonly waits = new Stretch();
  /** By unit: the board's clock during the last job, from which the next is predicted. */
  private readonly earlierMhz = new Map<string, number | undefined>();
  private jobsSinceGap = Infinity;

  /** @param modelMhz The clock at which the twin takes work to run. */
  constructor(private readonly modelMhz: number | undefined) {}

  noteGap(): void {
    this.jobsSinceGap = 0;
  }

  /** Call it after judging each job, and for those that were not predicted too. */
  noteJob({ unit }: Job, boardMhz: number | undefined): void {
    this.earlierMhz.set(unit, boardMhz);
    this.jobsSinceGap++;
  }

  judgeRun(run: Run, actual: Job, boardMhz: number | undefined): Agreement {
    if (isRunTimeRight(run.us, actual.runUs)) {
      this.runs.addRight();
      return 'right';
    }
    const { kind, cause } = this.causeOfRun(run, actual, boardMhz);
    if (!this.runs.addWrong(kind)) return 'knockOn';
    return { summary: describe(actual, 'ran', actual.runUs, run.us), cause };
  }

  judgeWait(predictedUs: number, actual: Job, waitUs: number): Agreement {
    if (Math.abs(predictedUs - waitUs) <= WAIT_SLACK_US + WAIT_TOLERANCE * waitUs) {
      this.waits.addRight();
      return 'right';
    }
    if (!this.waits.addWrong(UNEXPLAINED)) return 'knockOn';
    const cause = this.causeOfWait(predictedUs, waitUs);
    return { summary: describe(actual, 'waited', waitUs, predictedUs), cause };
  }

  private causeOfRun(run: Run, actual: Job, boardMhz: number | undefined) {
    const { unit, runUs, stalledUs, status = 'done' } = actual;
    if (status !== 'done') return { kind: status, cause: `The job was ended early: ${status}.` };
    if (stalledUs) return { kind: 'heap', cause: 'It stood still while its tiler heap grew.' };

    const isModelAlone = !this.earlierMhz.has(unit);
    const assumedMhz = isModelAlone ? this.modelMhz : this.earlierMhz.get(unit);
    if (assumedMhz && boardMhz && clockExplains(run.us, assumedMhz / boardMhz, runUs)) {
      const change = boardMhz < assumedMhz ? 'A lower clock' : 'A higher clock';
      const basis = isModelAlone ? 'the profile has' : 'the job before ran at';
      const cause = `${change}: the GPU is at ${Math.round(boardMhz)} MHz, and ${basis} ${Math.round(assumedMhz)} MHz.`;
      return { kind: 'clock', cause };
    }
    if (isModelAlone) {
      const cause = "The profile's GPU times are not this board's. Calibrate it on a few scenes.";
      return { kind: 'profile', cause };
    }
    const cause = 'It had other work than the jobs before it, or its interrupt was handled late.';
    return { kind: UNEXPLAINED, cause };
  }

  private causeOfWait(predictedUs: number, waitUs: number): string {
    if (this.jobsSinceGap < JOBS_TO_RECOVER) return LOST_EVENTS;
    return waitUs > predictedUs
      ? 'It waited for something other than the GPU: a fence, a buffer still on screen, a busy CPU or a reset.'
      : 'It did not depend on the job before it, as the twin assumes.';
  }
}

/** Only a part of a job may follow the clock, so anything up to the whole slowdown is explained. */
function clockExplains(predictedUs: number, slowdown: number, actualUs: number): boolean {
  const scaledUs = predictedUs * slowdown;
  const isBetween = (actualUs - predictedUs) * (scaledUs - actualUs) > 0;
  return isBetween || isRunTimeRight(scaledUs, actualUs);
}

function describe({ unit }: Job, verb: string, boardUs: number, twinUs: number): string {
  return `A ${unit} job ${verb} for ${formatDuration(boardUs)} on the board, and ${formatDuration(twinUs)} in the twin.`;
}
