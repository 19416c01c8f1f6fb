import type { gpuSteps } from '#core/formats/workload/gpu-steps';
import type { StepOf } from '#core/formats/workload/schema';
import { KernelError } from '../../engine/kernel-error';
import type { Mali } from '../../gpu/mali';
import type { GpuBuffer } from '../../gpu/memory/gpu-buffer';
import type { UmpReference } from '../../gpu/memory/ump';
import type { Scene } from '../../gpu/scene/scene';
import type { SimulatedBoard } from '../simulated-board';
import type { Continuation, OpsOf, StepHandlers, StepResult } from './step-handler';

/** What a failed step leaves in its label. */
const NO_FD = -1;

const DEVICE_NAMES = { mali: 'GPU', ump: 'UMP driver', ion: 'ION driver' };

type Devices = Pick<SimulatedBoard['gpu'], keyof typeof DEVICE_NAMES>;

/** A handler that is skipped on a board without that device. */
function needing<Name extends keyof Devices, Step>(
  name: Name,
  handle: (step: Step, board: SimulatedBoard, device: NonNullable<Devices[Name]>) => StepResult,
) {
  return (step: Step, board: SimulatedBoard): StepResult => {
    const devices: Devices = board.gpu;
    const device = devices[name];
    if (device) return handle(step, board, device);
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

  'ump.alloc': needing('ump', (step, board, ump) =>
    newUmpReference(step, board, () => ump.allocate(step.client, step.bytes, step.as ?? step.op)),
  ),
  'ump.open': needing('ump', (step, board, ump) =>
    newUmpReference(step, board, () =>
      ump.open(step.client, step.secureId ?? board.gpu.labels.ump.get(step.ump!).secureId),
    ),
  ),
  'ump.release': needing('ump', (step, { gpu }) => gpu.labels.ump.get(step.ump).release()),
  'ion.alloc': needing('ion', (step, { process }, ion) => {
    const allocate = () => {
      const dmaBuf = ion.allocate(step.heap, step.bytes, step.as ?? step.op);
      const fd = process.installFd(dmaBuf, step.as);
      dmaBuf.put();
      return fd;
    };
    const fd = process.labels.fd.assign(step.as, allocate, NO_FD);
    return { bytes: process.dmaBufAt(fd).buffer.bytes };
  }),

  'gpu.scene': needing('mali', (step, board, mali) => {
    const scene = board.gpu.labels.scene.assign(step.as, () => board.gpu.startScene(mali, step));
    return step.background ? {} : waitFor(scene, board);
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

function newUmpReference(step: { as?: string }, { gpu }: SimulatedBoard, open: () => UmpReference) {
  const { secureId, bytes } = gpu.labels.ump.assign(step.as, open);
  return { handle: secureId, bytes };
}

function waitFor(scene: Scene, { scheduler }: SimulatedBoard, frames = Infinity): Continuation {
  const isReached = () => scene.isOver || scene.framesEnded >= frames;
  return (untilUs) => {
    const hasWork = scheduler.runUntil(() => isReached() || scheduler.nowUs >= untilUs);
    return hasWork && !isReached() ? null : { error: scene.error };
  };
}
