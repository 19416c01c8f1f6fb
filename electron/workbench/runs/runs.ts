import type { RunRequest } from '#core/presentation/api/run-calls';
import { SIDE_NAMES, type SideName } from '#core/presentation/api/state';
import { UserError } from '#core/base/errors';
import { parseProfile } from '#core/formats/profile/parse';
import { parseWorkload } from '#core/formats/workload/parse';
import type { Workload } from '#core/formats/workload/schema';
import { countSteps } from '#core/formats/workload/unroll';
import { recordBoard } from '#electron/board/run/record';
import { runOnBoard } from '#electron/board/run/run-workload';
import { EXAMPLE_PATH } from '../captures/example';
import type { EventProducer } from '../captures/open-capture';
import type { Sides } from '../captures/sides';
import type { Connection } from '../connection/connection';
import { liveHeader } from '../connection/open-board';
import type { Consoles } from '../console/consoles';
import type { Library } from '../library/library';
import type { HeaderFields } from '../storage/capture-writer';
import { runJob } from '../workers/run-job';
import { withConsoleCrashes } from './console-crash-merger';
import { planSimulation, type Simulation } from './simulation';

/** Starts runs, and decides which side each goes to. */
export class Runs {
  constructor(
    private readonly sides: Sides,
    private readonly connection: Connection,
    private readonly library: Library,
    private readonly consoles: Consoles,
  ) {}

  async run({ workloadText, profileText, overrides, seed, side }: RunRequest): Promise<void> {
    const workload = parseWorkload(workloadText);
    const { board } = this.connection;
    const profile = profileText
      ? parseProfile(profileText)
      : (board?.profile ?? (await this.library.loadProfile(workload.profile)));
    const plan = planSimulation({ workload, profile, seed }, overrides);
    if (side) return this.simulate(side, plan);

    this.refuseIfRecording();
    if (board) {
      const header = { ...liveHeader(board, workload.name), workload };
      const produce: EventProducer = (context) => runOnBoard({ ...board, workload, ...context });
      this.recordLive(header, withStepProgress(workload, produce));
    } else {
      this.keepEarlierRunOf(workload);
    }
    this.simulate('right', plan);
  }

  record(command?: string): void {
    const board = this.connection.requireBoard();
    this.refuseIfRecording();
    this.recordLive(liveHeader(board, command ?? 'recording'), (context) => {
      return recordBoard({ ...board, command, ...context });
    });
    this.sides.place('right', null);
  }

  /** A real recording of the emulated board, beside a fresh simulation of the same workload. */
  async openExample(): Promise<void> {
    const { workload, profile } = (await this.sides.open('left', EXAMPLE_PATH)).source.header;
    if (!workload || !profile) throw new UserError(`${EXAMPLE_PATH} is damaged.`);
    this.simulate('right', planSimulation({ workload, profile, seed: 1 }, {}));
  }

  private recordLive(header: HeaderFields, produce: EventProducer): void {
    this.sides.record('left', header, withConsoleCrashes(this.consoles, produce));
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
