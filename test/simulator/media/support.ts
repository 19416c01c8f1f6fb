import { shippedProfile } from '../support';

/** A shipped profile as if it ran another kernel. */
export function withKernel(id: string, version: string, changes = {}) {
  return shippedProfile(id, { kernel: { version }, ...changes });
}

export const gem = (as: string, bytes: string | number) => ({
  op: 'gem.create',
  client: 'app',
  bytes,
  as,
});

export const userMemory = (as: string, bytes: string | number) => ({
  op: 'memory.pressure',
  bytes,
  as,
});

export const copy = (source: object, destination: object, more = {}) => ({
  op: 'g2d.copy',
  client: 'app',
  source,
  destination,
  ...more,
});

export const exec = (async = false) => ({ op: 'g2d.exec', client: 'app', async });

/** A raw list that fills 32-bit pixels of the handle "target". */
export function fillList({ width = 32, height = 32, stride = 128, extra = [], ...more } = {}) {
  const registers = [
    { register: 'DST_COLOR_MODE', value: 1 },
    { register: 'DST_STRIDE', value: stride },
    { register: 'DST_LEFT_TOP', value: 0 },
    { register: 'DST_RIGHT_BOTTOM', value: height * 0x10000 + width },
    { register: 'SF_COLOR', value: 0xff112233 },
    { register: 'BITBLT_COMMAND', value: 0x10000000 },
    ...extra,
  ];
  const addresses = [{ register: 'DST_BASE_ADDR', handle: 'target' }];
  return { op: 'g2d.cmdlist', client: 'app', registers, addresses, ...more };
}

export const repeat = (times: number, ...steps: object[]) => ({ op: 'repeat', times, steps });
