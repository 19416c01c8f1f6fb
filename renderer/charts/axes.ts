import type { Scale, ScaleOptions } from 'chart.js';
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
/** So that the greatest value does not lie on the chart's edge. */
const HEADROOM = 1.05;

export interface Unit {
  /** Turns a series' value into one in which round ticks are round for people too. */
  scale: number;
  /** Takes a scaled value. */
  format: (value: number) => string;
  /** An axis for scaled values up to `greatest`. It ends at `ceiling` if they stay below that. */
  axis: (colours: Colours, greatest: number, ceiling: number) => ScaleOptions<'linear'>;
}

const formatMebibytes = (mebibytes: number) => (mebibytes ? formatBytes(mebibytes * MIB) : '0');

function decimalUnit(scale: number, format: Unit['format']): Unit {
  const axis: Unit['axis'] = (colours, greatest) => ({
    ...valueAxis(colours, format),
    suggestedMax: greatest * HEADROOM,
  });
  return { scale, format, axis };
}

export const UNITS = {
  pages: { scale: PAGE_BYTES / MIB, format: formatMebibytes, axis: sizeAxis },
  bytes: { scale: 1 / MIB, format: formatMebibytes, axis: sizeAxis },
  address: { scale: 1, format: formatHex, axis: hexAxis },
  duration: decimalUnit(1, (us) => (us ? formatDuration(us) : '0')),
  megahertz: decimalUnit(1, (mhz) => `${Math.round(mhz)} MHz`),
  share: decimalUnit(100, (percent) => `${Number(percent.toFixed(1))}%`),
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

/** Steps by a power of two, since only those are round as addresses, and in KiB, MiB and GiB alike. */
function binaryAxis(colours: Colours, format: Unit['format'], top: number) {
  const stepSize = 2 ** Math.ceil(Math.log2(top / 4));
  const plain = valueAxis(colours, format);
  const ticks = { ...plain.ticks, stepSize, includeBounds: true };
  return { ...plain, max: Math.ceil(top / stepSize) * stepSize, ticks };
}

function sizeAxis(colours: Colours, greatest: number, ceiling: number) {
  if (ceiling && greatest <= ceiling) {
    return { ...binaryAxis(colours, formatMebibytes, ceiling), max: ceiling };
  }
  return binaryAxis(colours, formatMebibytes, Math.max(PAGE_BYTES / MIB, greatest * HEADROOM));
}

function hexAxis(colours: Colours, greatest: number) {
  return {
    ...binaryAxis(colours, formatHex, Math.max(4 * PAGE_BYTES, greatest + 1)),
    afterFit: (scale: Scale) => void (scale.width = HEX_AXIS_WIDTH_PX),
  };
}

export function timeAxis(colours: Colours, fromUs: number, toUs: number) {
  const stepUs = (toUs - fromUs) / 8;
  const afterFit = (scale: Scale) => Object.assign(scale, { paddingLeft: 0, paddingRight: 0 });
  const format = (timeUs: number) => formatMoment(timeUs, stepUs, toUs);
  return { ...axis(colours, format, 8), min: fromUs, max: toUs, afterFit };
}
