import type { Scale } from 'chart.js';
import {
  formatBytes,
  formatDuration,
  formatHex,
  formatMoment,
  MIB,
  PAGE_BYTES,
} from '#core/base/units';
import type { Colours } from '../stores/palette';

/** The same in every chart, so that their time axes line up. */
const VALUE_AXIS_WIDTH_PX = 62;
const HEX_AXIS_WIDTH_PX = 84;

export interface Unit {
  /** Turns a series' value into one in which round ticks are round for people too. */
  scale: number;
  /** Takes a scaled value. */
  format: (value: number) => string;
  /** The ticks are round numbers in hex, and need a wider axis. */
  isHex?: boolean;
}

const formatMebibytes = (mebibytes: number) => (mebibytes ? formatBytes(mebibytes * MIB) : '0');

export const UNITS = {
  pages: { scale: PAGE_BYTES / MIB, format: formatMebibytes },
  bytes: { scale: 1 / MIB, format: formatMebibytes },
  address: { scale: 1, format: formatHex, isHex: true },
  duration: { scale: 1, format: (us) => (us ? formatDuration(us) : '0') },
  megahertz: { scale: 1, format: (mhz) => `${Math.round(mhz)} MHz` },
  share: { scale: 100, format: (percent) => `${Number(percent.toFixed(1))}%` },
} satisfies Record<string, Unit>;

/** What every axis looks like. */
export function axis(colours: Colours, format: (value: number) => string, maxTicksLimit = 5) {
  return {
    type: 'linear' as const,
    grid: { color: colours.grid, tickLength: 4 },
    border: { color: colours.border },
    ticks: {
      color: colours.muted,
      maxRotation: 0,
      maxTicksLimit,
      includeBounds: false,
      callback: (value: number | string) => format(Number(value)),
    },
  };
}

export function valueAxis(colours: Colours, format: (value: number) => string) {
  const afterFit = (scale: Scale) => void (scale.width = VALUE_AXIS_WIDTH_PX);
  return { ...axis(colours, format), min: 0, afterFit };
}

/** Steps by a power of two, and leaves room above the greatest address. */
export function hexAxis(colours: Colours, greatest: number) {
  const stepSize = 2 ** Math.ceil(Math.log2(Math.max(PAGE_BYTES, greatest / 3)));
  const plain = valueAxis(colours, formatHex);
  return {
    ...plain,
    max: (Math.floor(greatest / stepSize) + 1) * stepSize,
    ticks: { ...plain.ticks, stepSize, includeBounds: true },
    afterFit: (scale: Scale) => void (scale.width = HEX_AXIS_WIDTH_PX),
  };
}

export function timeAxis(colours: Colours, fromUs: number, toUs: number) {
  const stepUs = (toUs - fromUs) / 8;
  const afterFit = (scale: Scale) => Object.assign(scale, { paddingLeft: 0, paddingRight: 0 });
  const format = (timeUs: number) => formatMoment(timeUs, stepUs, toUs);
  return { ...axis(colours, format, 8), min: fromUs, max: toUs, afterFit };
}
