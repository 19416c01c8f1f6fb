import type { BufferLedger } from '#core/buffers/ledger';
import type { EventOf } from '#core/events/index';
import type { Profile } from '#core/profile/schema';
import type { Step, StepOf } from '#core/workload/schema';
import type { JobResult } from '../collectors/agent';
import { Probe } from '../probe/probe';
import type { BoardSurvey } from '../survey/survey';
import type { ProbeProcess } from './probe-process';
import type { Session, SessionOptions } from './session';

/** What a handler adds to its step's event. */
export type StepOutcome = Partial<
  Pick<
    EventOf<'step'>,
    'error' | 'handle' | 'bytes' | 'variant' | 'verified' | 'skipped' | 'durationUs'
  >
>;

export type StepHandler<Op extends Step['op']> = (
  step: StepOf<Op>,
  context: StepContext,
) => Promise<StepOutcome | void>;

export type StepHandlers<Ops extends Step['op']> = { [Op in Ops]: StepHandler<Op> };

/** The kernel said no. That is the step's result, and the run goes on. */
export class Refusal extends Error {
  constructor(readonly errno: string) {
    super(errno);
  }
}

/** The step is not carried out, for the reason given. */
export class Skip extends Error {}

type Span = Pick<JobResult, 'startUs' | 'endUs'>;

/** What a handler works with during one step. The step lasts as long as its last call or job. */
export class StepContext {
  /** Set by a handler that is sure to ask the default CMA area for this many pages. */
  cmaPages: number | undefined;
  private span: Span | undefined;

  constructor(
    private readonly session: Session,
    private readonly options: Pick<SessionOptions, 'profile'>,
    readonly process: ProbeProcess,
    readonly ledger: BufferLedger,
  ) {}

  get board(): BoardSurvey {
    return this.session.board;
  }

  get profile(): Profile {
    return this.options.profile;
  }

  /** Runs an operation of the probe, and returns its results. @throws Refusal */
  async call(op: string, values: number[], text?: string): Promise<number[]> {
    const { agent, collection } = this.session;
    if (!(agent instanceof Probe)) throw new Error(`"${op}" needs the probe`);
    collection.hold();
    const result = await agent.call(op, values, text);
    this.span = result;
    if (result.error) throw new Refusal(result.error);
    return result.results;
  }

  /** How long the latest call took. */
  get callUs(): number {
    return this.span ? Number((this.span.endUs - this.span.startUs).toFixed(3)) : 0;
  }

  async runCommand(command: string): Promise<number> {
    const result = await this.session.runCommand(command);
    this.span = result;
    return result.exitCode;
  }

  async wait(durationUs: number): Promise<void> {
    this.span = await this.session.agent.wait(durationUs);
  }

  /** A step that needed nothing of the board takes no time. */
  async timing(): Promise<Span> {
    if (this.span) return this.span;
    const { nowUs } = await this.session.agent.sync();
    return { startUs: nowUs, endUs: nowUs };
  }
}
