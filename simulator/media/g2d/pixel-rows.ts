import { bytesPerPixel, rgbFormatOf, type PixelFormat } from '#core/formats/g2d-lists/colour-modes';
import type { Window } from '#core/formats/g2d-lists/surface';
import { OPAQUE } from '#core/formats/g2d-lists/test-pattern';
import type { ByteAccess } from '../bus-master';

/** From the most significant channel to the least, as indexes into A, R, G, B. */
const ORDERS = [
  [0, 1, 2, 3],
  [1, 2, 3, 0],
  [0, 3, 2, 1],
  [3, 2, 1, 0],
];
const ORDER_SHIFT = 4;

/** YCbCr, A8 and L8 take up their first plane, and are drawn as one channel. */
const ONE_CHANNEL: PixelFormat = { bytes: 1, bits: [0, 0, 8, 0], hasAlpha: false };

interface Channel {
  /** Where it lies in a stored pixel, and in 32-bit ARGB. */
  shift: number;
  argbShift: number;
  bits: number;
}

/** Reads and writes the rows of a window as 32-bit ARGB, whatever its format. */
export class PixelRows {
  private readonly format: PixelFormat;
  /** Null for pixels that are stored as ARGB already. */
  private readonly channels: Channel[] | null;

  constructor(
    private readonly memory: ByteAccess,
    private readonly base: number,
    private readonly window: Window,
  ) {
    this.format = rgbFormatOf(window.colourMode) ?? ONE_CHANNEL;
    const order = (window.colourMode >>> ORDER_SHIFT) % ORDERS.length;
    const isNative = order === 0 && this.format.bytes === Uint32Array.BYTES_PER_ELEMENT;
    this.channels = isNative ? null : channelsOf(this.format, ORDERS[order]!);
  }

  /** `into` has the window's width. */
  read(row: number, into: Uint32Array): Uint32Array {
    const { channels, format } = this;
    const stored = new Uint8Array(channels ? into.length * format.bytes : 0);
    this.memory.read(this.addressOf(row), channels ? stored : new Uint8Array(into.buffer));
    if (channels) unpack(stored, format.bytes, channels, into);
    if (!format.hasAlpha) for (let x = 0; x < into.length; x++) into[x]! |= OPAQUE;
    return into;
  }

  write(row: number, pixels: Uint32Array): void {
    const { channels, format } = this;
    const stored = channels ? pack(pixels, format.bytes, channels) : new Uint8Array(pixels.buffer);
    this.memory.write(this.addressOf(row), stored);
  }

  private addressOf(row: number): number {
    const { x, y, strideBytes, colourMode } = this.window;
    return this.base + (y + row) * strideBytes + x * bytesPerPixel(colourMode);
  }
}

function channelsOf(format: PixelFormat, order: number[]): Channel[] {
  let shift = format.bytes * 8;
  const channels = order.map((index) => {
    const bits = format.bits[index]!;
    shift -= bits;
    return { shift, argbShift: 24 - 8 * index, bits };
  });
  return channels.filter(({ bits }) => bits > 0);
}

function unpack(stored: Uint8Array, bytes: number, channels: Channel[], into: Uint32Array): void {
  for (let x = 0; x < into.length; x++) {
    let value = 0;
    for (let byte = 0; byte < bytes; byte++) value |= stored[x * bytes + byte]! << (8 * byte);
    let pixel = 0;
    for (const { shift, argbShift, bits } of channels) {
      const highest = (1 << bits) - 1;
      pixel |= Math.round((((value >>> shift) & highest) * 0xff) / highest) << argbShift;
    }
    into[x] = pixel;
  }
}

function pack(pixels: Uint32Array, bytes: number, channels: Channel[]): Uint8Array {
  const stored = new Uint8Array(pixels.length * bytes);
  for (let x = 0; x < pixels.length; x++) {
    let value = 0;
    for (const { shift, argbShift, bits } of channels) {
      value |= (((pixels[x]! >>> argbShift) & 0xff) >>> (8 - bits)) << shift;
    }
    for (let byte = 0; byte < bytes; byte++) stored[x * bytes + byte] = value >>> (8 * byte);
  }
  return stored;
}
