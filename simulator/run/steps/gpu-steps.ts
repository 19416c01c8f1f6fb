import {
  describeMappedAddress,
  FAULT_LIST_BYTES,
  GPU_ADDRESS_SPACE_BYTES,
  sceneOutcome,
  spanOfRange,
} from '#core/formats/workload/gpu-rules';
import type { gpuSteps } from '#core/formats/workload/gpu-steps';
import type { StepOf } from '#core/formats/workload/schema';
import { KernelError } from '../../engine/kernel-error';
import { submitFaultJob } from '../../gpu/fault-job';
import type { Mali } from '../../gpu/mali';
import type { GpuBuffer } from '../../gpu/memory/gpu-buffer';
import type { UmpReference } from '../../gpu/memory/ump';
import type { Scene } from '../../gpu/scene/scene';
import type { SimulatedBoard } from '../simulated-board';
import { newFd } from './memory-steps';
import type { Continuation, OpsOf, StepHandlers, StepOutcome, StepResult } from './step-handler';

const DEVICE_NAMES = { mali: 'GPU', ump: 'UMP driver', ion: 'ION driver' };

type Devices = Pick<SimulatedBoard['gpu'], keyof typeof DEVICE_NAMES>;

/** A handler that is skipped on a board without that device. */
function needing<Name extends keyof Devices, Step>(
  name: Name,
  handle: (
    step: Step,
    board: SimulatedBoard,
    device: NonNullable<Devices[Name]>,
    index: number,
  ) => StepResult,
) {
  return (step: Step, board: SimulatedBoard, index: number): StepResult => {
    const devices: Devices = board.gpu;
    const device = devices[name];
    if (device) return handle(step, board, device, index);
    return { skipped: `${board.profile.name} has no ${DEVICE_NAMES[name]}.` };
  };
}

export const gpuStepHandlers: StepHandlers<OpsOf<typeof gpuSteps>> = {
  'gpu.alloc': needing('mali', (step, { gpu }, mali) => {
    const request = { label: step.as ?? step.op, readOnly: step.readOnly };
    const allocate = () => mali.session(step.client).allocate(step.bytes, request);
    return { bytes: gpu.labels.buffer.assign(step.as, allocate).bytes };
  }),
  'gpu.import': needing('mali', (step, board, mali) => {
    const buffer = board.gpu.labels.buffer.assign(step.as, () => importBuffer(step, board, mali));
    return { bytes: buffer.bytes };
  }),
  'gpu.free': needing('mali', (step, { gpu }) => gpu.labels.buffer.get(step.buffer).free()),
  'gpu.close': needing('mali', (step, { gpu }) => gpu.closeClient(step.client)),
  'gpu.fault': needing('mali', provokeFault),

  'ump.alloc': needing('ump', (step, board, ump) =>
    newUmpReference(step, board, () => ump.allocate(step.client, step.bytes, step.as ?? step.op)),
  ),
  'ump.open': needing('ump', (step, board, ump) =>
    newUmpReference(step, board, () =>
      ump.open(step.client, step.secureId ?? board.gpu.labels.ump.get(step.ump!).secureId),
    ),
  ),
  'ump.release': needing('ump', (step, { gpu }) => gpu.labels.ump.get(step.ump).release()),
  'ion.alloc': needing('ion', (step, board, ion) =>
    newFd(step, board, (label) => ion.allocate(step.heap, step.bytes, label)),
  ),

  'gpu.scene': needing('mali', (step, board, mali, index) => {
    const start = () => board.gpu.startScene(mali, { ...step, index });
    const scene = board.gpu.labels.scene.assign(step.as, start);
    const outcome = sceneOutcome(step, scene.flips);
    return step.background ? outcome : waitFor(scene, board, Infinity, outcome);
  }),
  'gpu.wait': needing('mali', (step, board) =>
    waitFor(board.gpu.labels.scene.get(step.scene), board, step.frames),
  ),
};

function importBuffer(step: StepOf<'gpu.import'>, board: SimulatedBoard, mali: Mali): GpuBuffer {
  const { ump, labels } = board.gpu;
  const session = mali.session(step.client);
  const request = { label: step.as ?? step.op, readOnly: step.readOnly };
  if (step.fd !== undefined) return session.importDmaBuf(board.process.dmaBufOf(step.fd), request);
  if (!ump || !mali.driver.importsUmp) throw new KernelError('ENOTTY');
  return session.importUmp(ump.lookup(labels.ump.get(step.ump!).secureId), request);
}

function provokeFault(
  step: StepOf<'gpu.fault'>,
  { gpu, scheduler }: SimulatedBoard,
  mali: Mali,
  index: number,
): StepResult {
  const { client } = step;
  const session = mali.session(client);
  const buffer = step.buffer === undefined ? undefined : gpu.labels.buffer.get(step.buffer);
  if (buffer && buffer.client !== client) throw new KernelError('ENOENT');
  const { address } = spanOfRange(step, buffer);
  if (address + FAULT_LIST_BYTES > GPU_ADDRESS_SPACE_BYTES) throw new KernelError('EINVAL');
  const { tables } = session.space;
  if (!tables) return { skipped: 'The GPU runs without its MMUs, so nothing can fault.' };
  if (tables.isMapped(address)) return { skipped: describeMappedAddress(address) };
  // lima refuses a job that lists no buffer.
  if (mali.driver.jobsHoldBuffers && session.isEmpty) throw new KernelError('EINVAL');

  let isOver = false;
  submitFaultJob(mali, { client, step: index, tables, address, onEnd: () => (isOver = true) });
  return (untilUs) => {
    const hasWork = scheduler.runUntil(() => isOver || scheduler.nowUs >= untilUs);
    return hasWork && !isOver ? null : {};
  };
}

function newUmpReference(step: { as?: string }, { gpu }: SimulatedBoard, open: () => UmpReference) {
  const { secureId, bytes } = gpu.labels.ump.assign(step.as, open);
  return { handle: secureId, bytes };
}

function waitFor(
  scene: Scene,
  { scheduler }: SimulatedBoard,
  frames = Infinity,
  outcome: StepOutcome = {},
): Continuation {
  const isReached = () => scene.isOver || scene.framesEnded >= frames;
  return (untilUs) => {
    const hasWork = scheduler.runUntil(() => isReached() || scheduler.nowUs >= untilUs);
    return hasWork && !isReached() ? null : { ...outcome, error: scene.error };
  };
}
