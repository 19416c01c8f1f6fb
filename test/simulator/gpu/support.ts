import { shippedProfile } from '../support';

export const DRIVERS = ['lima', 'vendor'] as const;

/** An Origen whose Mali is always on at 267 MHz, unless `gpu` says otherwise. */
export function gpuProfile(driver: string, gpu: object = {}, changes: object = {}) {
  return shippedProfile('origen-mainline', {
    gpu: { driver, ppCount: 4, clocksMhz: [267], power: 'always-on', ...gpu },
    ...changes,
  });
}

/** Profile fields that set 8 MiB aside at 0x50000000. */
export function carveout(name: string) {
  const carveouts = [{ name, base: '0x50000000', bytes: '8M' }];
  return { memory: { base: '0x40000000', bytes: '1G', carveouts } };
}

/** One steady frame, whose heap never has to grow. */
export function scene(fields: object = {}) {
  const size = { width: 1024, height: 600, heapBytes: '2M' };
  return { op: 'gpu.scene', client: 'app', frames: 1, variation: 0, ...size, ...fields };
}

export function alloc(as: string, bytes: string, fields: object = {}) {
  return { op: 'gpu.alloc', client: 'app', bytes, as, ...fields };
}

export function wait(ms: number) {
  return { op: 'wait', ms };
}

export function startOf(job: { timeUs: number; runUs: number }) {
  return job.timeUs - job.runUs;
}
