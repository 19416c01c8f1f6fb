import { bytesToPages, PAGE_BYTES } from '#core/base/units';
import type { Release } from '#core/capture/buffers/ledger';
import { GPU_ADDRESS_SPACE_BYTES, GPU_DEVICE } from '#core/formats/workload/gpu-rules';
import type { StepOf } from '#core/formats/workload/schema';
import { NO_FD } from '../../agent-process';
import { Refusal, Skip, type StepContext, type StepOutcome } from '../../step-context';
import { labelled } from '../memory-steps';
import { isOpen, type GpuBuffer, type GpuClient } from './gpu-state';

export const NO_GPU_DRIVER =
  'No Mali driver is bound. A mainline kernel needs CONFIG_DRM_LIMA, and the GPU enabled in its ' +
  'device tree.';
export const NO_AGENT = 'GPU steps need the agent, which cannot run on this machine.';
const NEEDS_LIMA =
  'This step goes through lima, and the board has the vendor driver, whose calls change with each release.';

export function hasLima(context: StepContext): boolean {
  return context.board.gpuDriver === 'lima' && context.nativeAgent !== null;
}

/** @throws Skip */
export function requireLima(context: StepContext): void {
  if (!context.board.gpuDriver) throw new Skip(NO_GPU_DRIVER);
  if (!context.nativeAgent) throw new Skip(NO_AGENT);
  if (!hasLima(context)) throw new Skip(NEEDS_LIMA);
}

/** A client opens the device on first use. */
export async function gpuClient(context: StepContext, name: string): Promise<GpuClient> {
  requireLima(context);
  const { clients } = context.process.gpu;
  const open = clients.get(name);
  if (open) return open;
  const [fd = 0] = await context.call('drm.open', [0], 'lima');
  const client = { name, fd, buffers: new Map() };
  clients.set(name, client);
  return client;
}

/** @throws Refusal ENOENT for the buffer of another client. */
export function bufferOfClient(context: StepContext, label: string, client: string): GpuBuffer {
  const buffer = labelled(context.process.gpuBuffers, label);
  if (buffer.client.name !== client) throw new Refusal('ENOENT');
  return buffer;
}

export async function allocate(step: StepOf<'gpu.alloc'>, context: StepContext) {
  if (step.as && !hasLima(context)) context.process.gpu.skippedBytes.set(step.as, step.bytes);
  return newBuffer(step, context, async (client) => {
    const bytes = bytesToPages(step.bytes) * PAGE_BYTES;
    // The ioctl's size has 32 bits, so more would wrap round to a small buffer.
    if (bytes >= GPU_ADDRESS_SPACE_BYTES) throw new Refusal('ENOMEM');
    const [handle = 0] = await context.call('lima.create', [client.fd, step.bytes]);
    const object = context.ledger.create({ label: step.as ?? step.op, kind: 'lima', bytes });
    return { handle, bytes, hold: () => object.hold('device', `${client.name}: GPU`) };
  });
}

export function importBuffer(step: StepOf<'gpu.import'>, context: StepContext) {
  return newBuffer(step, context, async (client) => {
    const { fds, files, gpu } = context.process;
    // lima knows no UMP.
    if (step.fd === undefined) throw new Refusal('ENOTTY');
    const shared = files.get(labelled(fds, step.fd));
    const [handle = 0] = await context.call('prime.import', [client.fd, shared?.fd ?? NO_FD]);
    if (shared?.kind !== 'dma-buf') throw new Error('The kernel imported what is no dma-buf');
    const { object } = shared;
    const hold = () => {
      const nth = (gpu.attachments.get(object) ?? 0) + 1;
      gpu.attachments.set(object, nth);
      return object.hold('attachment', nth > 1 ? `${GPU_DEVICE} (${nth})` : GPU_DEVICE);
    };
    return { handle, bytes: object.bytes, hold };
  });
}

export async function free(context: StepContext, buffer: GpuBuffer): Promise<void> {
  // A closed buffer's handle may belong to another buffer by now.
  if (!isOpen(buffer)) throw new Refusal('EINVAL');
  await context.call('gem.close', [buffer.client.fd, buffer.handle]);
  forget(context, buffer);
}

export async function closeClient(context: StepContext, name: string): Promise<void> {
  const { clients } = context.process.gpu;
  const client = clients.get(name);
  if (!client) return;
  clients.delete(name);
  await context.call('close', [client.fd]);
  for (const buffer of client.buffers.values()) forget(context, buffer);
}

function forget(context: StepContext, { client, handle, address, bytes, release }: GpuBuffer) {
  client.buffers.delete(handle);
  context.report({ type: 'mmu.unmap', mmu: 'mali', space: client.name, address, bytes });
  release();
}

async function newBuffer(
  step: StepOf<'gpu.alloc' | 'gpu.import'>,
  context: StepContext,
  open: (client: GpuClient) => Promise<{ handle: number; bytes: number; hold: () => Release }>,
): Promise<StepOutcome> {
  let durationUs = 0;
  const { bytes } = await context.process.gpuBuffers.assign(step.as, async () => {
    const client = await gpuClient(context, step.client);
    const { handle, bytes, hold } = await open(client);
    durationUs = context.callUs;
    // Importing a dma-buf again gives the handle that the client already has.
    const known = client.buffers.get(handle);
    if (known) return known;

    const [address = 0] = await context.call('lima.address', [client.fd, handle]);
    const buffer = { client, handle, address, bytes, release: hold() };
    client.buffers.set(handle, buffer);
    // lima has no read-only mappings.
    const mapping = { address, bytes, label: step.as ?? step.op, writable: true };
    context.report({ type: 'mmu.map', mmu: 'mali', space: client.name, ...mapping });
    return buffer;
  });
  return { bytes, durationUs };
}
