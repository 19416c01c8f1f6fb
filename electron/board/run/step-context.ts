import type { BufferLedger } from '#core/capture/buffers/ledger';
import type { EventOf } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import type { Profile } from '#core/formats/profile/schema';
import type { Step, StepOf } from '#core/formats/workload/schema';
import type { JobResult } from '../agent/board-agent';
import { NativeAgent } from '../agent/native-agent';
import type { BoardSurvey } from '../survey/survey';
import type { AgentProcess } from './agent-process';
import type { Session } from './session';

/** What a handler adds to its step's event. */
export type StepOutcome = Partial<
  Pick<
    EventOf<'step'>,
    'error' | 'handle' | 'bytes' | 'variant' | 'verified' | 'skipped' | 'caveat' | 'durationUs'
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

/** A GPU mapping that a step made or ended, but for when. */
export type MappingFact = Omit<EventOf<'mmu.map'>, 'timeUs'> | Omit<EventOf<'mmu.unmap'>, 'timeUs'>;

type Span = Pick<JobResult, 'startUs' | 'endUs'>;

/** What a handler works with during one step. The step lasts as long as its last call or job. */
export class StepContext {
  /** Set by a handler that is sure to ask the default CMA area for this many pages. */
  cmaPages: number | undefined;
  /** The default area when the step held most, if it gives pages back before it ends. */
  peakCmaRuns: PageRun[] | null | undefined;
  private span: Span | undefined;

  /** @param owner The name under which the step's CMA requests appear. */
  constructor(
    readonly session: Session,
    readonly process: AgentProcess,
    readonly ledger: BufferLedger,
    readonly report: (fact: MappingFact) => void,
    readonly index: number,
    readonly owner: string,
  ) {}

  get profile(): Profile {
    return this.session.profile;
  }

  get board(): BoardSurvey {
    return this.session.board;
  }

  /** Null where a shell stands in for it. */
  get nativeAgent(): NativeAgent | null {
    const { agent } = this.session;
    return agent instanceof NativeAgent ? agent : null;
  }

  /** Runs an operation of the agent, and returns its results. @throws Refusal */
  async call(op: string, values: number[], text?: string): Promise<number[]> {
    const agent = this.nativeAgent;
    if (!agent) throw new Error(`"${op}" needs the agent`);
    this.session.collection.hold();
    const result = await agent.call(op, values, text);
    this.span = result;
    if (result.error) throw new Refusal(result.error);
    return result.results;
  }

  /** How long the latest call took. */
  get callUs(): number {
    return this.span ? Number((this.span.endUs - this.span.startUs).toFixed(3)) : 0;
  }

  async runCommand(command: string): Promise<JobResult> {
    const result = await this.session.runCommand(command);
    this.span = result;
    return result;
  }

  async wait(durationUs: number): Promise<void> {
    this.span = await this.session.agent.wait(durationUs);
  }

  /** Lets the step last as long as work that goes on by itself. Collectors report meanwhile. */
  async outlast<Result>(work: () => Promise<Result>): Promise<Result> {
    const { agent, collection, timeline } = this.session;
    collection.release({ owner: this.owner, error: null, endUs: timeline.knownUs });
    const { nowUs: startUs } = await agent.sync();
    const result = await work();
    this.span = { startUs, endUs: (await agent.sync()).nowUs };
    return result;
  }

  noteCmaPeak(): void {
    this.peakCmaRuns = this.session.collection.defaultArea?.runs;
  }

  /** A step that needed nothing of the board takes no time. */
  async timing(): Promise<Span> {
    if (this.span) return this.span;
    const { nowUs } = await this.session.agent.sync();
    return { startUs: nowUs, endUs: nowUs };
  }
}
