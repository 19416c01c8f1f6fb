import type { EventOf } from '#core/formats/events/index';
import { formatDuration } from '#core/base/units';
import { LOST_EVENTS, type Verdict } from './verdict';

type Job = EventOf<'gpu.job'>;

const RUN_TOLERANCE = 0.05;
const WAIT_TOLERANCE = 0.25;
/** The scheduler's thread and a power-up take about this long, and the twin has neither. */
const WAIT_SLACK_US = 750;
/** After this many right predictions in a row, a wrong one is news again. */
const JOBS_TO_RECOVER = 60;

/** Judges the twin's jobs. A stretch of wrong ones is marked once for each kind of cause. */
export class GpuComparer {
  private readonly marked = new Set<'run' | 'wait'>();
  private rightInARow = 0;
  private hasLostEvents = false;

  constructor(private readonly twinMhz: number) {}

  noteGap(): void {
    this.hasLostEvents = true;
    this.rightInARow = 0;
  }

  judge(predicted: Job, actual: Job, boardMhz: number): Verdict {
    const wrong = wrongPart(predicted, actual);
    if (wrong === null) {
      if (++this.rightInARow >= JOBS_TO_RECOVER) this.recover();
      return 'right';
    }
    this.rightInARow = 0;
    // Jobs that run longer also make others wait longer.
    if (this.marked.has(wrong) || this.marked.has('run')) return 'knockOn';
    this.marked.add(wrong);

    const [verb, field] =
      wrong === 'run' ? (['ran', 'runUs'] as const) : (['waited', 'waitUs'] as const);
    const took = (job: Job) => formatDuration(job[field] ?? 0);
    return {
      summary: `A ${actual.unit} job ${verb} for ${took(actual)} on the board, and ${took(predicted)} in the twin.`,
      cause: wrong === 'run' ? this.causeOfRun(boardMhz) : this.causeOfWait(predicted, actual),
    };
  }

  private recover(): void {
    this.marked.clear();
    this.hasLostEvents = false;
  }

  private causeOfRun(boardMhz: number): string {
    const kind = boardMhz < this.twinMhz ? 'A lower clock' : 'A higher clock';
    return `${kind}: the GPU is at ${boardMhz} MHz, and the profile's top step is ${this.twinMhz} MHz.`;
  }

  private causeOfWait(predicted: Job, actual: Job): string {
    if (this.hasLostEvents) return LOST_EVENTS;
    return (actual.waitUs ?? 0) > (predicted.waitUs ?? 0)
      ? 'It waited for something other than the GPU: a fence, a buffer still on screen, or a reset.'
      : 'It did not depend on the job before it, as the twin assumes.';
  }
}

function wrongPart(predicted: Job, { runUs, waitUs }: Job): 'run' | 'wait' | null {
  if (Math.abs(predicted.runUs - runUs) > RUN_TOLERANCE * runUs) return 'run';
  if (waitUs === null) return null;
  const errorUs = Math.abs((predicted.waitUs ?? 0) - waitUs);
  return errorUs > WAIT_SLACK_US + WAIT_TOLERANCE * waitUs ? 'wait' : null;
}
