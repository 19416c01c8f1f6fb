import type { RunRequest } from '#core/presentation/api/run-calls';
import { SIDE_NAMES, type SideName } from '#core/presentation/api/state';
import { BoardStart } from '#core/analysis/likeness/board-start';
import { heldPagesOnly } from '#core/analysis/likeness/fit-profile';
import { UserError } from '#core/base/errors';
import { withResolvers } from '#core/base/with-resolvers';
import type { BoardReport } from '#core/formats/events/board';
import { profileInUse } from '#core/formats/profile/calibrated';
import { parseProfile } from '#core/formats/profile/parse';
import type { Soak } from '#core/formats/soak';
import { parseWorkload } from '#core/formats/workload/parse';
import type { Workload } from '#core/formats/workload/schema';
import { countSteps } from '#core/formats/workload/unroll';
import { requireFaultConsent } from '#electron/board/run/fault-consent';
import { recordBoard } from '#electron/board/run/record';
import { runOnBoard } from '#electron/board/run/run-workload';
import type { BoardSurvey } from '#electron/board/survey/survey';
import type { EventProducer, OpenCapture } from '../captures/open-capture';
import { EXAMPLE_PATH, type Sides } from '../captures/sides';
import type { Connection } from '../connection/connection';
import { liveHeader, type Board } from '../connection/open-board';
import type { Consoles } from '../console/consoles';
import type { Library } from '../library/library';
import type { HeaderFields } from '../storage/capture-writer';
import { runJob } from '../workers/run-job';
import { withConsoleCrashes } from './console-crash-merger';
import { FailureStop } from './failure-stop';
import { planSimulation, type Simulation } from './simulation';

/** Starts runs, and decides which side each goes to. */
export class Runs {
  /** How the latest run found each board, for simulations that are run beside it afterwards. */
  private readonly latestStarts = new WeakMap<Board, BoardReport>();

  constructor(
    private readonly sides: Sides,
    private readonly connection: Connection,
    private readonly library: Library,
    private readonly consoles: Consoles,
  ) {}

  /** With a board, it answers once the board's start is known and the simulation has begun. */
  async run(request: RunRequest): Promise<void> {
    const { workloadText, profileText, overrides, seed, side, allowFaults } = request;
    const workload = parseWorkload(workloadText);
    const { board } = this.connection;
    const chosen = profileText ? parseProfile(profileText) : undefined;
    const profile =
      profileInUse(board?.profile, chosen) ?? (await this.library.loadProfile(workload.profile));
    const planFrom = (report: BoardReport | null | undefined) => {
      const told = report && profile === chosen ? heldPagesOnly(chosen, report) : report;
      const found = board && told ? { source: board.address, report: told } : undefined;
      return planSimulation({ workload, profile, seed }, overrides, found);
    };
    // Planning first also refuses a bad override before the board is touched.
    const plan = planFrom(board && this.latestStarts.get(board));
    if (side) return this.simulate(side, plan);

    this.refuseIfRecording();
    if (!board) {
      this.keepEarlierRunOf(workload);
      return this.simulate('right', plan);
    }
    requireFaultConsent(workload, allowFaults);
    const header = { ...liveHeader(board, workload.name), workload };
    const produce: EventProducer = (context) =>
      runOnBoard({ ...this.sessionOn(board), workload, allowFaults, ...context });
    const live = this.recordLive(
      header,
      withConsoleCrashes(this.consoles, withStepProgress(workload, produce)),
    );
    const start = await startOf(live);
    if (start) this.latestStarts.set(board, start);
    if (live.model.end?.outcome === 'cancelled') return;
    // The user may have swapped the sides meanwhile.
    this.simulate(this.sides.right === live ? 'left' : 'right', planFrom(start));
  }

  record(command?: string, soak: Soak = {}): void {
    const board = this.connection.requireBoard();
    this.refuseIfRecording();
    const stop = new FailureStop(soak);
    const record: EventProducer = (context) =>
      recordBoard({ ...this.sessionOn(board), command, until: stop.due, ...context });
    const watched = withConsoleCrashes(this.consoles, record);
    const produce: EventProducer = (context) =>
      watched({ ...context, onEvent: stop.watch(context.onEvent) });
    this.recordLive(liveHeader(board, command ?? 'recording'), produce, soak);
  }

  /** A real recording of the emulated board, beside a fresh simulation of the same workload. */
  async openExample(): Promise<void> {
    const { workload, profile } = (await this.sides.open('left', EXAMPLE_PATH)).source.header;
    if (!workload || !profile) throw new UserError(`${EXAMPLE_PATH} is damaged.`);
    this.simulate('right', planSimulation({ workload, profile, seed: 1 }, {}));
  }

  private sessionOn(board: Board) {
    const onSurvey = (survey: BoardSurvey) => this.connection.takeSurvey(board, survey);
    return { ...board, onSurvey };
  }

  private recordLive(header: HeaderFields, produce: EventProducer, soak?: Soak): OpenCapture {
    const live = this.sides.record('left', header, produce, soak);
    this.sides.place('right', null);
    return live;
  }

  private simulate(side: SideName, plan: HeaderFields & Simulation): void {
    const produce: EventProducer = (context) => runJob('simulate', plan, context);
    this.sides.record(side, plan, withStepProgress(plan.workload, produce));
  }

  /** A recording of this workload stays on the left; else its last simulation becomes "before". */
  private keepEarlierRunOf(workload: Workload): void {
    const ranIt = (side: SideName) =>
      this.sides[side]?.source.header.workload?.name === workload.name;
    if (ranIt('left') && this.sides.left?.source.origin !== 'simulated') return;
    if (ranIt('right')) this.sides.swap();
    else if (!ranIt('left')) this.sides.place('left', null);
  }

  private refuseIfRecording(): void {
    for (const side of SIDE_NAMES) this.sides.refuseIfRecording(side);
  }
}

function withStepProgress(workload: Workload, produce: EventProducer): EventProducer {
  const total = countSteps(workload.steps);
  return (context) =>
    produce({
      ...context,
      onEvent(event) {
        context.onEvent(event);
        if (event.type === 'step') context.onProgress((event.index + 1) / total);
      },
    });
}

/** How a live run finds its board, as soon as that is known. Null if it ends before then. */
async function startOf(live: OpenCapture): Promise<BoardReport | null> {
  const start = new BoardStart();
  const reported = withResolvers<BoardReport>();
  const unfollow = live.pipeline.follow((event) => {
    start.add(event);
    if (event.type === 'board.report') reported.resolve(start.report);
  });
  try {
    return await Promise.race([reported.promise, live.finished.then(() => null)]);
  } finally {
    unfollow();
  }
}
