import { Skip, type StepHandlers } from '../../step-context';
import { labelled } from '../memory-steps';
import {
  allocate,
  closeClient,
  free,
  importBuffer,
  NO_GPU_DRIVER,
  requireLima,
} from './gpu-buffers';
import { provokeFault } from './gpu-fault';
import { DRAWS_FROM_COPIES, runScene, stopScenes, waitForScene } from './gpu-scenes';

type GpuOp = `gpu.${'alloc' | 'import' | 'free' | 'close' | 'fault' | 'scene' | 'wait'}`;

/** A GPU step is skipped, with the reason, on a board that lacks what it needs. */
export const gpuStepHandlers: StepHandlers<GpuOp> = {
  'gpu.alloc': allocate,
  'gpu.import': importBuffer,
  'gpu.free': async (step, context) => {
    requireLima(context);
    const { gpu, gpuBuffers } = context.process;
    const buffer = labelled(gpuBuffers, step.buffer);
    await free(context, buffer);
    const isInUse = [...gpu.scenes].some(({ buffers }) => buffers.includes(buffer));
    return isInUse ? { caveat: DRAWS_FROM_COPIES } : {};
  },
  'gpu.close': async ({ client }, context) => {
    await stopScenes(context, client);
    if (!context.board.gpuDriver) throw new Skip(NO_GPU_DRIVER);
    await closeClient(context, client);
  },
  'gpu.fault': provokeFault,
  'gpu.scene': runScene,
  'gpu.wait': waitForScene,
};
