/** The offsets of the G2D 4.1 registers that a command list may set and that we know. */
export const REGISTERS = {
  BITBLT_COMMAND: 0x104,
  BLEND_FUNCTION: 0x108,
  SRC_SELECT: 0x300,
  SRC_BASE_ADDR: 0x304,
  SRC_STRIDE: 0x308,
  SRC_COLOR_MODE: 0x30c,
  SRC_LEFT_TOP: 0x310,
  SRC_RIGHT_BOTTOM: 0x314,
  SRC_PLANE2_BASE_ADDR: 0x318,
  SRC_REPEAT_MODE: 0x31c,
  SRC_SCALE_CTRL: 0x328,
  SRC_XSCALE: 0x32c,
  SRC_YSCALE: 0x330,
  DST_SELECT: 0x400,
  DST_BASE_ADDR: 0x404,
  DST_STRIDE: 0x408,
  DST_COLOR_MODE: 0x40c,
  DST_LEFT_TOP: 0x410,
  DST_RIGHT_BOTTOM: 0x414,
  DST_PLANE2_BASE_ADDR: 0x418,
  PAT_BASE_ADDR: 0x500,
  MSK_BASE_ADDR: 0x520,
  ROP4: 0x614,
  FG_COLOR: 0x700,
  BG_COLOR: 0x704,
  SF_COLOR: 0x70c,
} as const;

export type Side = 'SRC' | 'DST';
export const SIDES: readonly Side[] = ['SRC', 'DST'];

/** The registers that take a buffer, which the driver replaces with the buffer's address. */
export const ADDRESS_REGISTERS: ReadonlySet<number> = new Set([
  REGISTERS.SRC_BASE_ADDR,
  REGISTERS.SRC_PLANE2_BASE_ADDR,
  REGISTERS.DST_BASE_ADDR,
  REGISTERS.DST_PLANE2_BASE_ADDR,
  REGISTERS.PAT_BASE_ADDR,
  REGISTERS.MSK_BASE_ADDR,
]);

/** The bits of a command's offset that name a register. */
export const OFFSET_MASK = 0xfff;
/** Added to an address register's offset when its value points to a userptr. */
export const USERPTR_FLAG = 2 ** 31;

/** The words of data in one command list. */
export const LIST_WORDS = 254;
export const MAX_EDGE_PIXELS = 8000;

export const SELECT = { memory: 0, foreground: 1, background: 2 } as const;
export const COMMAND = { fastFill: 1 << 28, blend: 1 << 20 } as const;
export const SCALE_MODE = { off: 0, nearest: 1, bilinear: 2 } as const;
/** A scale register holds source pixels for each destination pixel, in 16.16 fixed point. */
export const SCALE_ONE = 0x10000;
export const REPEAT_CLAMP = 3;
export const ROP_SOURCE = 0xcc;

/** "over" takes a premultiplied source, and "interpolate" one with straight alpha. */
export const BLEND_FUNCTIONS = { over: 0x40200, interpolate: 0x40202 } as const;

export const MAX_COORDINATE = 0x1fff;

export function packPoint(x: number, y: number): number {
  return (y << 16) | x;
}

export function unpackPoint(value: number): { x: number; y: number } {
  return { x: value & MAX_COORDINATE, y: (value >>> 16) & MAX_COORDINATE };
}
