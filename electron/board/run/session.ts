import { messageOf, UserError } from '#core/base/errors';
import type { EventOf, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import type { AgentOptions, BoardAgent } from '../agent/board-agent';
import { Collection } from '../collectors/collection';
import type { GpuMappingRoute } from '../collectors/gpu-mappings/gpu-mappings';
import { ShellAgent } from '../agent/shell-agent';
import { Timeline } from '../collectors/timeline';
import { planTrace, schedulerOverrides, type TraceWishes } from '../collectors/trace-plan';
import { canRunNativeAgent } from '../agent/install';
import { NativeAgent } from '../agent/native-agent';
import { settlesWithin, untilAborted } from '../../waiting';
import type { BoardShell } from '../shell';
import type { SourceStatus } from '../survey/sources';
import { surveyBoard, type BoardSurvey } from '../survey/survey';

/** After a cancel, the board gets this long to send what it still holds. */
const LAST_READING_PATIENCE_MS = 3000;

export interface BoardSessionOptions {
  shell: BoardShell;
  profile: Profile;
  signal?: AbortSignal;
  onEvent: EventSink;
  /** Each line that a command of the user's prints. */
  onOutput?: (line: string) => void;
  /** The board is looked over afresh for each session, since mounts and modules come and go. */
  onSurvey?: (survey: BoardSurvey) => void;
  /** Hears why the board is watched less exactly than it could be. */
  onLimit?: (note: string) => void;
  /** How the GPU buffers of the user's programs are followed. */
  gpuMappings?: GpuMappingRoute;
  /** A folder on the board that stands in for "/". */
  root?: string;
  /** The board cleans up by itself once it has heard nothing for this long. */
  leaseSeconds?: number;
}

export interface Session {
  agent: BoardAgent;
  board: BoardSurvey;
  profile: Profile;
  collection: Collection;
  timeline: Timeline;
  /** Runs a command of the user's, and keeps what it prints. */
  runCommand: (command: string) => ReturnType<BoardAgent['run']>;
}

interface SessionWork {
  /** A shell script can stand in for the agent, unless there are kernel calls to make. */
  needsNativeAgent: boolean;
  /** Whether it runs a command of the user's. */
  hasCommand: boolean;
  /** Sources that are not to be read, each with what to say of it instead. */
  overrides: SourceStatus[];
  /** Only a recording has these, and follows the scheduler: that would slow a workload's steps. */
  tracing?: TraceWishes;
  /** How an abort of the signal is reported. */
  outcomeOfAbort: 'done' | 'cancelled';
  /** Whatever this does to the board is part of how the board is found. */
  prepare?: (session: Session) => Promise<void>;
  /** Resolves with what the run's last event is to say of a recorded command. */
  perform: (session: Session) => Promise<Ending['command'] | void>;
}

type Ending = Pick<EventOf<'run.end'>, 'outcome' | 'message' | 'command'>;

/**
 * Watches a board while an activity is performed on it, and leaves it as it was found.
 * @throws UserError if it cannot begin. Once it has, the outcome is in `run.end`.
 */
export async function runSession(
  options: BoardSessionOptions,
  activity: SessionWork,
): Promise<void> {
  const { shell, profile, signal, root, leaseSeconds } = options;
  // A sink that throws, as on a full disk, ends the run wherever it was called from.
  const sinkFailure = new AbortController();
  const timeline = new Timeline((event) => {
    try {
      options.onEvent(event);
    } catch (error) {
      sinkFailure.abort(error);
    }
  });
  const end = (ending: Ending) => {
    timeline.add({ type: 'run.end', timeUs: timeline.knownUs, ...ending });
    timeline.close();
  };

  let session: Session;
  try {
    const board = await surveyBoard(shell, { root, signal });
    options.onSurvey?.(board);
    const { overrides, tracing } = activity;
    const trace = await planTrace(shell, board, tracing ?? {}, signal);
    const gpuMappings = { route: options.gpuMappings ?? 'auto', hasCommand: activity.hasCommand };
    const collection = new Collection({ board, profile, overrides, gpuMappings, trace }, timeline);
    const onRound = (timeUs: number) => {
      timeline.advanceTo(timeUs);
      collection.endRound();
    };
    const agentOptions = { onRound, leaseSeconds, signal, onLimit: options.onLimit };
    const agent = await startAgent(shell, board, activity.needsNativeAgent, agentOptions);
    if (tracing) collection.override(schedulerOverrides(tracing, shell, agent));
    else collection.omit('scheduler');
    const onOutput = (text: string) => {
      timeline.add({ type: 'command.output', timeUs: timeline.knownUs, text });
      options.onOutput?.(text);
    };
    const runCommand = (command: string) => agent.run(collection.follow(command), onOutput);
    session = { agent, board, profile, collection, timeline, runCommand };
  } catch (error) {
    if (signal?.aborted) return end({ outcome: 'cancelled' });
    throw error;
  }

  const ending = await attend(session, activity, signal, sinkFailure.signal);
  await session.agent.stop();
  end(ending);
}

async function attend(
  session: Session,
  activity: SessionWork,
  cancel: AbortSignal | undefined,
  sinkFailure: AbortSignal,
): Promise<Ending> {
  const { agent, collection, timeline } = session;
  let command: Ending['command'];
  const work = async () => {
    await activity.prepare?.(session);
    await collection.start(agent);
    cancel?.throwIfAborted();
    command = (await activity.perform(session)) ?? undefined;
    await collection.finish(agent);
  };
  try {
    await untilAborted(untilAborted(untilAborted(work(), agent.ended), sinkFailure), cancel);
    return { outcome: 'done', command };
  } catch (error) {
    if (cancel?.aborted) {
      await settlesWithin(collection.finish(agent), LAST_READING_PATIENCE_MS);
      return { outcome: activity.outcomeOfAbort, command };
    }
    const message = messageOf(error);
    if (agent.ended.aborted) {
      const durationUs = Math.round(timeline.silentUs);
      const timeUs = timeline.knownUs + durationUs;
      timeline.add({ type: 'gap', timeUs, durationUs, reason: message, lostEvents: null });
    }
    const isPanic = error instanceof UserError && error.code === 'kernel-panic';
    return { outcome: isPanic ? 'panic' : 'failed', message, command };
  } finally {
    collection.drain();
  }
}

async function startAgent(
  shell: BoardShell,
  board: BoardSurvey,
  needsNativeAgent: boolean,
  options: AgentOptions & Pick<BoardSessionOptions, 'onLimit'>,
): Promise<BoardAgent> {
  const shellWillDo = !needsNativeAgent && shell.link === 'ssh';
  if (!canRunNativeAgent(board.machine)) {
    if (shellWillDo) return ShellAgent.start(shell, options);
    throw new UserError(
      `The agent is built for ARMv7, and this machine is ${board.machine || 'of unknown kind'}. ` +
        'Check the target. Over ssh, any Linux machine can still be watched with "record".',
    );
  }
  try {
    return await NativeAgent.start(shell, options);
  } catch (error) {
    if (!shellWillDo || options.signal?.aborted) throw error;
    options.onLimit?.(
      `${messageOf(error)} A shell watches instead, so times are in steps of 10 ms.`,
    );
    return ShellAgent.start(shell, options);
  }
}
