import type { Scale } from 'chart.js';
import { formatBytes, formatDuration, formatMoment, MIB, PAGE_BYTES } from '#core/base/units';
import type { Colours } from '../stores/palette';

/** The same in every chart, so that their time axes line up. */
const VALUE_AXIS_WIDTH_PX = 62;

export interface Unit {
  /** Turns a series' value into one in which round ticks are round for people too. */
  scale: number;
  /** Takes a scaled value. */
  format: (value: number) => string;
}

const formatMebibytes = (mebibytes: number) => (mebibytes ? formatBytes(mebibytes * MIB) : '0');

export const UNITS = {
  pages: { scale: PAGE_BYTES / MIB, format: formatMebibytes },
  bytes: { scale: 1 / MIB, format: formatMebibytes },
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

export function timeAxis(colours: Colours, fromUs: number, toUs: number) {
  const stepUs = (toUs - fromUs) / 8;
  const afterFit = (scale: Scale) => Object.assign(scale, { paddingLeft: 0, paddingRight: 0 });
  const format = (timeUs: number) => formatMoment(timeUs, stepUs, toUs);
  return { ...axis(colours, format, 8), min: fromUs, max: toUs, afterFit };
}
