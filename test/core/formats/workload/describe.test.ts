import { expect, test } from 'vitest';
import { describeStep } from '#core/formats/workload/describe';
import { workloadSchema } from '#core/formats/workload/schema';

const client = 'app';
const size = { width: 1024, height: 600 };
const scene = { op: 'gpu.scene', client, frames: 600, ...size };
const photo = { memory: 'photo', width: 256, height: 224, format: 'rgb565' };
const corner = { handle: 'screen', ...size, rectangle: { x: 8, width: 64, height: 32 } };

test.each([
  [scene, 'app 1024×600, 600 frames'],
  [
    { ...scene, priority: 'high', vsync: false },
    'app 1024×600, 600 frames, high priority, no vsync',
  ],
  [{ op: 'heap.alloc', bytes: '1M', heap: 'cma', as: 'a' }, '1 MiB → a'],
  [{ op: 'heap.alloc', bytes: '2M', heap: 'system' }, '2 MiB, system heap'],
  [{ op: 'gem.create', client, bytes: 0, contiguous: false }, 'app 0 B, non-contiguous'],
  [{ op: 'dumb.create', client, width: 8, height: 0, bpp: 16 }, 'app 8×0, 16 bpp'],
  [{ op: 'client.open', client, device: 'vgem', note: 'why' }, 'app on vgem'],
  [{ op: 'ump.open', client, secureId: 3 }, 'app secure id 3'],
  [
    { op: 'g2d.scale', client, source: photo, destination: corner, check: true },
    'app photo 256×224 rgb565 to screen 64×32+8+0, checked',
  ],
  [{ op: 'g2d.cmdlist', client, registers: [{ register: 4, value: 1 }] }, 'app, 1 register'],
  [{ op: 'display.show', handle: 'a', height: 480 }, 'a 480 high'],
  [{ op: 'display.off' }, ''],
  [{ op: 'wait', ms: 1000 / 60 }, '16.7 ms'],
])('%j reads "%s"', (step, summary) => {
  expect(describeStep(workloadSchema.parse({ name: 'test', steps: [step] }).steps[0])).toBe(
    summary,
  );
});
