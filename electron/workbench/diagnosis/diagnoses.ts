import { Diagnosis, type Conclusions } from '#core/analysis/diagnosis/diagnosis';
import type { BenchEvent } from '#core/formats/events/index';
import type { OpenCapture } from '../captures/open-capture';
import type { CallContext } from '../call-context';
import { runJob } from '../workers/run-job';

/** A booting board that has printed nothing for this long is taken to have stopped. */
const QUIET_MS = 15_000;

type Conclude = () => Conclusions;

/** Reads each open capture once: a finished one in a worker, and a growing one as it grows. */
export class Diagnoses {
  private readonly known = new WeakMap<OpenCapture, Conclude>();

  async of(capture: OpenCapture, context: CallContext): Promise<Conclusions> {
    let conclude = this.known.get(capture);
    if (!conclude) {
      const isGrowing = capture.busy && capture.source.writer !== undefined;
      conclude = await (isGrowing ? follow(capture, context) : readWhole(capture, context));
      this.known.set(capture, conclude);
    }
    return conclude();
  }
}

async function readWhole({ source }: OpenCapture, context: CallContext): Promise<Conclude> {
  const conclusions = await runJob('diagnose', { path: source.path }, context);
  return () => conclusions;
}

/** Takes what has been recorded so far from the file, and the rest as it arrives. */
async function follow(capture: OpenCapture, context: CallContext): Promise<Conclude> {
  const diagnosis = new Diagnosis();
  let waiting: BenchEvent[] | null = [];
  let lastEventMs = performance.now();
  const unfollow = capture.follow((event) => {
    lastEventMs = performance.now();
    if (waiting) waiting.push(event);
    else diagnosis.add(event);
  });

  let unread = capture.model.eventCount;
  const onEvent = (event: BenchEvent) => unread-- > 0 && diagnosis.add(event);
  try {
    if (unread) await runJob('read', { path: capture.source.path }, { ...context, onEvent });
  } catch (error) {
    unfollow();
    throw error;
  }
  for (const event of waiting) diagnosis.add(event);
  waiting = null;

  return () => {
    const isPrinting = capture.busy && performance.now() - lastEventMs < QUIET_MS;
    return diagnosis.conclude(isPrinting);
  };
}
