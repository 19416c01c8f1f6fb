import { bytesToPages, PAGE_BYTES } from '#core/base/units';
import { NO_FD, type Mapping } from '../agent-process';
import { Refusal, type StepContext, type StepHandlers } from '../step-context';

type MemoryOp =
  'munmap' | `map.${'fill' | 'check'}` | `memory.${'pressure' | 'release' | 'pin' | 'unpin'}`;

export const memoryStepHandlers: StepHandlers<MemoryOp> = {
  munmap: ({ map }, context) => unmap(context, labelled(context.process.maps, map)),
  'map.fill': async (step, context) => {
    const { bytes } = await touch(step, context);
    return { bytes };
  },
  'map.check': async (step, context) => {
    const { bytes, wrongWords } = await touch(step, context);
    return { bytes, verified: wrongWords === 0 };
  },

  'memory.pressure': async ({ bytes, as }, context) => {
    await context.process.memories.assign(as, async () => {
      const [address = 0] = await context.call('memory.pressure', [bytes]);
      return { address, bytes, isMapped: true };
    });
    return { bytes };
  },
  'memory.release': ({ memory }, context) =>
    unmap(context, labelled(context.process.memories, memory)),
  'memory.pin': async ({ memory, stride, as }, context) => {
    await context.process.pins.assign(as, async () => {
      const { address, bytes, isMapped } = labelled(context.process.memories, memory);
      if (!isMapped) throw new Refusal('EFAULT');
      const stridePages = Math.max(1, bytesToPages(stride));
      const pages = Math.ceil(bytesToPages(bytes) / stridePages);
      const [fd = 0] = await context.call('memory.pin', [address, pages, stridePages * PAGE_BYTES]);
      return { fd };
    });
  },
  'memory.unpin': async (step, context) => {
    const pin = labelled(context.process.pins, step.pin);
    if (pin.fd !== NO_FD) await context.call('close', [pin.fd]);
    pin.fd = NO_FD;
  },
};

/** @throws Refusal EINVAL, as the kernel would for the null that a failed step leaves. */
export function labelled<Value>(labels: Map<string, Value>, label: string): Value {
  const value = labels.get(label);
  if (value === undefined) throw new Refusal('EINVAL');
  return value;
}

/** Unmapping twice is no error, as in the kernel. */
async function unmap(context: StepContext, mapping: Mapping): Promise<void> {
  if (!mapping.isMapped) return;
  await context.call('munmap', [mapping.address, mapping.bytes]);
  mapping.isMapped = false;
  mapping.release?.();
}

async function touch(step: { op: string; map: string; pattern: number }, context: StepContext) {
  const mapping = context.process.maps.get(step.map);
  if (!mapping?.isMapped) throw new Refusal('EFAULT');
  const { address, bytes, file } = mapping;
  const words = Math.floor(bytes / Uint32Array.BYTES_PER_ELEMENT);
  const values = [address, words, step.pattern, file?.fd ?? NO_FD];
  const [wrongWords = 0] = await context.call(step.op, values);
  return { bytes, wrongWords };
}
