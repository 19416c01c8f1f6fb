/** The formats that a step can name, as values of a COLOR_MODE register. */
export const COLOUR_MODES = { xrgb8888: 0, argb8888: 1, rgb565: 2 } as const;

export interface PixelFormat {
  bytes: number;
  /** The widths of alpha (or padding), red, green and blue. */
  bits: readonly [number, number, number, number];
  hasAlpha: boolean;
}

/** By the low four bits of a COLOR_MODE register. */
const RGB_FORMATS: readonly PixelFormat[] = [
  { bytes: 4, bits: [8, 8, 8, 8], hasAlpha: false },
  { bytes: 4, bits: [8, 8, 8, 8], hasAlpha: true },
  { bytes: 2, bits: [0, 5, 6, 5], hasAlpha: false },
  { bytes: 2, bits: [1, 5, 5, 5], hasAlpha: false },
  { bytes: 2, bits: [1, 5, 5, 5], hasAlpha: true },
  { bytes: 2, bits: [4, 4, 4, 4], hasAlpha: false },
  { bytes: 2, bits: [4, 4, 4, 4], hasAlpha: true },
  { bytes: 3, bits: [0, 8, 8, 8], hasAlpha: false },
];

const FORMAT_MASK = 0xf;

/** Null for YCbCr, A8 and L8. */
export function rgbFormatOf(colourMode: number): PixelFormat | null {
  return RGB_FORMATS[colourMode & FORMAT_MASK] ?? null;
}

/** As the driver counts them: one for any format that is not RGB. */
export function bytesPerPixel(colourMode: number): number {
  return rgbFormatOf(colourMode)?.bytes ?? 1;
}
