import {
  frameBytesOf,
  GPU_ADDRESS_SPACE_BYTES,
  MAX_SCENE_SIDE_PIXELS,
  sceneOutcome,
  spanOfRange,
} from '#core/formats/workload/gpu-rules';
import type { GpuRange } from '#core/formats/workload/gpu-steps';
import type { StepOf } from '#core/formats/workload/schema';
import { USUAL_REFRESH_HZ } from '#core/base/units';
import { withOpenInput } from '../../../shell';
import { Refusal, Skip, type StepContext, type StepOutcome } from '../../step-context';
import { labelled } from '../memory-steps';
import { bufferOfClient, gpuClient, hasLima, NO_AGENT, NO_GPU_DRIVER } from './gpu-buffers';
import { isOpen, type GpuBuffer } from './gpu-state';
import { sceneArguments } from './scene-program';
import {
  commandRun,
  ProgramRun,
  skippedRun,
  type SceneEnding,
  type SceneListener,
} from './scene-run';

type SceneStep = StepOf<'gpu.scene'>;

/** The agent runs eight jobs at once, and needs some for waits and commands. */
const MAX_SCENES = 5;
const FLIP_TRACEPOINT = 'drm/drm_vblank_event_delivered';

export const DRAWS_FROM_COPIES =
  'On a board a scene draws from buffers of its own, so this causes no fault. gpu.fault does.';
const NO_ENDLESS_SHADER =
  'An endless shader is never run on a real board, so that frame is drawn as usual.';

export async function runScene(step: SceneStep, context: StepContext): Promise<StepOutcome> {
  const { scenes, gpu } = context.process;
  if (step.as) scenes.delete(step.as);
  try {
    if (gpu.scenes.size >= MAX_SCENES)
      throw new Skip(`A board draws ${MAX_SCENES} scenes at most.`);
    return await (step.command
      ? runCommand(step, withOpenInput(step.command), context)
      : draw(step, context));
  } catch (error) {
    if (error instanceof Skip && step.as) scenes.set(step.as, skippedRun(error.message));
    throw error;
  }
}

export async function waitForScene(step: StepOf<'gpu.wait'>, context: StepContext) {
  const run = labelled(context.process.scenes, step.scene);
  return outcomeOf(await context.outlast(() => run.reached(step.frames ?? Infinity)));
}

/** Returns once the frames that they have already begun are over. */
export async function stopScenes(context: StepContext, client: string): Promise<void> {
  const scenes = [...context.process.gpu.scenes].filter((scene) => scene.client === client);
  if (scenes.length === 0) return;
  await context.outlast(async () => {
    for (const { run } of scenes) await run.stop();
    for (const { run } of scenes) await run.ended;
  });
}

async function runCommand(step: SceneStep, command: string, context: StepContext) {
  // The shell that stands in for the agent runs one command at a time.
  const isBackground = step.background && context.nativeAgent !== null;
  const job = isBackground ? context.session.runCommand(command) : context.runCommand(command);
  const run = commandRun(job);
  if (step.as) context.process.scenes.set(step.as, run);
  if (!isBackground) return outcomeOf(await run.ended);
  context.process.gpu.addScene({ client: step.client, run, buffers: [] });
  return {};
}

async function draw(step: SceneStep, context: StepContext): Promise<StepOutcome> {
  const { board, nativeAgent, process, profile } = context;
  const { program } = process.gpu;
  if (!board.gpuDriver) throw new Skip(NO_GPU_DRIVER);
  if (!nativeAgent || !program) throw new Skip(NO_AGENT);
  if ('skipReason' in program) throw new Skip(program.skipReason);
  if (Math.max(step.width, step.height) > MAX_SCENE_SIDE_PIXELS) throw new Refusal('EINVAL');
  if (hasLima(context)) await gpuClient(context, step.client);

  const textures = step.textures.map((range) => locate(range, step, context));
  const target = step.target && { ...step.target, bytes: step.target.bytes ?? frameBytesOf(step) };
  const others = [step.vertexData, target].flatMap((range) =>
    range ? locate(range, step, context) : [],
  );
  const ranges = [...textures, ...others];

  const task = process.gpu.nameSceneTask({ client: step.client, step: context.index });
  const sizes = textures.map(({ bytes }) => bytes);
  const words = sceneArguments(step, sizes, profile.display?.refreshHz ?? USUAL_REFRESH_HZ);
  const listener = listenerFor(step, context);
  const run = new ProgramRun(nativeAgent, [program.path, `task=${task}`, ...words], listener);
  const earlyEnding = await context.outlast(() => run.prepared());
  if (earlyEnding) return outcomeOf(earlyEnding);

  context.noteCmaPeak();
  if (run.pid) process.gpu.notePid(task, run.pid);
  if (step.as) process.scenes.set(step.as, run);
  const buffers = ranges.flatMap(({ buffer }) => buffer ?? []);
  process.gpu.addScene({ client: step.client, run, buffers });
  const caveats = [
    ...(ranges.some(({ strays }) => strays) ? [DRAWS_FROM_COPIES] : []),
    ...(step.endlessShader ? [NO_ENDLESS_SHADER] : []),
  ];
  const outcome: StepOutcome = sceneOutcome(step, run.flips);
  if (caveats.length) outcome.caveat = caveats.join(' ');
  if (step.background) return run.start().then(() => outcome);

  // The step is timed from here, as loading the libraries is no part of the scene.
  const ending = await context.outlast(() => run.start().then(() => run.ended));
  return { ...outcome, ...outcomeOf(ending) };
}

interface LocatedRange {
  bytes: number;
  buffer?: GpuBuffer;
  /** Whether the simulated scene could fault on it. */
  strays: boolean;
}

function locate(range: GpuRange, step: SceneStep, context: StepContext): LocatedRange {
  if (range.buffer !== undefined && !hasLima(context)) {
    const bytes = context.process.gpu.skippedBytes.get(range.buffer) ?? 0;
    return { bytes: spanOfRange(range, { address: 0, bytes }).bytes, strays: false };
  }
  const buffer = range.buffer ? bufferOfClient(context, range.buffer, step.client) : undefined;
  const { address, bytes } = spanOfRange(range, buffer);
  if (address + bytes > GPU_ADDRESS_SPACE_BYTES) throw new Refusal('EINVAL');
  const strays = !buffer || !isOpen(buffer) || range.offset + bytes > buffer.bytes;
  return { bytes, buffer, strays };
}

function listenerFor({ client: task }: SceneStep, { session, board }: StepContext): SceneListener {
  const { timeline } = session;
  const tracesFlips = board.tracepoints.includes(FLIP_TRACEPOINT);
  return {
    onFrame(frame, wasFlipped) {
      if (!(wasFlipped && tracesFlips)) timeline.add({ type: 'gpu.frame', ...frame, task });
    },
    onText: (text) => timeline.add({ type: 'command.output', timeUs: timeline.knownUs, text }),
  };
}

/** @throws Skip */
function outcomeOf(ending: SceneEnding): StepOutcome {
  if ('skipReason' in ending) throw new Skip(ending.skipReason);
  return ending;
}
