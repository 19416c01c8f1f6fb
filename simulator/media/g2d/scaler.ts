import type { Window } from '#core/formats/g2d-lists/surface';
import type { PixelRows } from './pixel-rows';

const WEIGHT_ONE = 256;
const ALTERNATE_BYTES = 0x00ff00ff;

export interface Scaling {
  /** Source pixels for each destination pixel. */
  x: number;
  y: number;
  isBilinear: boolean;
}

/** Two neighbours, and the weight of the second. */
interface Tap {
  first: number;
  second: number;
  weight: number;
}

/** Resamples a source. It samples at pixel centres, and repeats the edge beyond the rectangle. */
export class Scaler {
  private readonly columns: Tap[];
  private readonly sourceRow: Uint32Array;
  /** The last even and the last odd source row, already scaled across. */
  private readonly kept: { row: number; pixels: Uint32Array }[];

  constructor(
    private readonly source: PixelRows,
    private readonly window: Window,
    private readonly scaling: Scaling,
    width: number,
  ) {
    this.columns = Array.from({ length: width }, (_, x) => this.tap(x, scaling.x, window.width));
    this.sourceRow = new Uint32Array(window.width);
    this.kept = [0, 1].map(() => ({ row: -1, pixels: new Uint32Array(width) }));
  }

  read(row: number, into: Uint32Array): void {
    const { first, second, weight } = this.tap(row, this.scaling.y, this.window.height);
    const upper = this.scaledAcross(first);
    const lower = weight === 0 ? upper : this.scaledAcross(second);
    for (let x = 0; x < into.length; x++) into[x] = mix(upper[x]!, lower[x]!, weight);
  }

  private scaledAcross(row: number): Uint32Array {
    const kept = this.kept[row % 2]!;
    if (kept.row === row) return kept.pixels;
    const pixels = this.source.read(row, this.sourceRow);
    for (let x = 0; x < this.columns.length; x++) {
      const { first, second, weight } = this.columns[x]!;
      kept.pixels[x] = mix(pixels[first]!, pixels[second]!, weight);
    }
    kept.row = row;
    return kept.pixels;
  }

  private tap(position: number, ratio: number, length: number): Tap {
    const centre = Math.min(Math.max((position + 0.5) * ratio - 0.5, 0), length - 1);
    const first = this.scaling.isBilinear ? Math.floor(centre) : Math.round(centre);
    const weight = this.scaling.isBilinear ? Math.round((centre - first) * WEIGHT_ONE) : 0;
    return { first, second: Math.min(first + 1, length - 1), weight };
  }
}

/** Works on two channels at a time, which lie a byte apart and so cannot carry into each other. */
function mix(a: number, b: number, weight: number): number {
  const low = mixPair(a, b, weight) >>> 8;
  const high = mixPair(a >>> 8, b >>> 8, weight);
  return (low & ALTERNATE_BYTES) | (high & ~ALTERNATE_BYTES);
}

function mixPair(a: number, b: number, weight: number): number {
  const fromA = Math.imul(a & ALTERNATE_BYTES, WEIGHT_ONE - weight);
  return (fromA + Math.imul(b & ALTERNATE_BYTES, weight)) | 0;
}
