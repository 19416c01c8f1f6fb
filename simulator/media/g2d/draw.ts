import type { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { SCALE_MODE, SELECT } from '#core/formats/g2d-registers';
import type { ByteAccess } from '../bus-master';
import { PixelRows } from './pixel-rows';
import { Scaler } from './scaler';

const FACTOR = { zero: 1, sourceAlpha: 2 };
const FACTOR_MASK = 0xf;
const SOURCE_FACTOR = { shift: 0, invertBit: 1 << 16 };
const DESTINATION_FACTOR = { shift: 8, invertBit: 1 << 18 };

interface RowSource {
  read(row: number, into: Uint32Array): void;
}

/** Does what the registers ask, row by row. Like the hardware, it knows nothing of buffers. */
export function draw(registers: RegisterFile, memory: ByteAccess): void {
  const window = registers.window('DST');
  const source = window.width > 0 ? sourceOf(registers, memory, window.width) : null;
  if (!source) return;
  const destination = new PixelRows(memory, registers.get('DST_BASE_ADDR'), window);
  const blend = registers.blends ? blenderFor(registers.get('BLEND_FUNCTION')) : null;
  const pixels = new Uint32Array(window.width);
  const below = new Uint32Array(window.width);
  for (let row = 0; row < window.height; row++) {
    source.read(row, pixels);
    blend?.(pixels, destination.read(row, below));
    destination.write(row, pixels);
  }
}

function sourceOf(registers: RegisterFile, memory: ByteAccess, width: number): RowSource | null {
  if (!registers.readsSource) {
    const colour = solidColourOf(registers);
    return { read: (_, into) => into.fill(colour) };
  }
  const window = registers.window('SRC');
  if (window.width < 1 || window.height < 1) return null;
  const rows = new PixelRows(memory, registers.get('SRC_BASE_ADDR'), window);
  const { scale } = registers;
  if (!scale && window.width === width) {
    return { read: (row, into) => rows.read(Math.min(row, window.height - 1), into) };
  }
  const isBilinear = registers.get('SRC_SCALE_CTRL') === SCALE_MODE.bilinear;
  return new Scaler(rows, window, { x: 1, y: 1, ...scale, isBilinear }, width);
}

function solidColourOf(registers: RegisterFile): number {
  if (registers.isFastFill) return registers.get('SF_COLOR');
  return registers.get(registers.get('SRC_SELECT') === SELECT.foreground ? 'FG_COLOR' : 'BG_COLOR');
}

/** A factor out of 255, for each value of the source's alpha. */
function factorsOf(blendFunction: number, { shift, invertBit }: typeof SOURCE_FACTOR): Uint8Array {
  const kind = (blendFunction >>> shift) & FACTOR_MASK;
  const constant = kind === FACTOR.zero ? 0 : 0xff;
  return Uint8Array.from({ length: 0x100 }, (_, alpha) => {
    const factor = kind === FACTOR.sourceAlpha ? alpha : constant;
    return blendFunction & invertBit ? 0xff - factor : factor;
  });
}

/** The function that it returns leaves its result in `above`. */
function blenderFor(blendFunction: number): (above: Uint32Array, below: Uint32Array) => void {
  const aboveFactors = factorsOf(blendFunction, SOURCE_FACTOR);
  const belowFactors = factorsOf(blendFunction, DESTINATION_FACTOR);
  return (above, below) => {
    const aboveBytes = new Uint8ClampedArray(above.buffer);
    const belowBytes = new Uint8Array(below.buffer);
    for (let x = 0; x < above.length; x++) {
      const aboveFactor = aboveFactors[above[x]! >>> 24]!;
      const belowFactor = belowFactors[above[x]! >>> 24]!;
      for (let byte = 4 * x; byte < 4 * x + 4; byte++) {
        const sum = aboveBytes[byte]! * aboveFactor + belowBytes[byte]! * belowFactor;
        aboveBytes[byte] = ((sum + 0x7f) / 0xff) | 0;
      }
    }
  };
}
