export const KIB = 1024;
export const MIB = 1024 * KIB;
export const GIB = 1024 * MIB;
export const PAGE_BYTES = 4 * KIB;
/** CMA areas begin and end on page blocks. */
export const PAGE_BLOCK_PAGES = 1024;
/** CONFIG_CMA_ALIGNMENT: its default, and the most that it can be. */
export const DEFAULT_CMA_ALIGN_ORDER = 8;
export const MAX_CMA_ALIGN_ORDER = 12;

export const US_PER_MS = 1000;
export const US_PER_SECOND = 1_000_000;
export const MS_PER_SECOND = 1000;
const SECONDS_PER_HOUR = 3600;
export const HZ_PER_MHZ = 1_000_000;
/** A display's rate wherever none is known, and the pace of vsync on a board with no display. */
export const USUAL_REFRESH_HZ = 60;

/** The pages needed to hold this many bytes. */
export function bytesToPages(bytes: number): number {
  return Math.ceil(bytes / PAGE_BYTES);
}

export function totalPages(runs: readonly { pages: number }[]): number {
  return runs.reduce((sum, run) => sum + run.pages, 0);
}

/** Works above 2^32, where bit masks do not. */
export function alignUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

const SUFFIX_BYTES: Record<string, number> = { k: KIB, m: MIB, g: GIB };

/** "8M", "8 MiB" → 8388608; "0x1000" → 4096; "1.5k" → 1536. Suffixes are binary, as in `cma=`. */
export function parseBytes(text: string): number | null {
  const match = /^(0x[\da-f]+|\d+(?:\.\d+)?)\s*(?:([kmg])(?:i?b)?|b)?$/i.exec(text.trim());
  if (!match) return null;
  const bytes = Number(match[1]) * (SUFFIX_BYTES[match[2]?.toLowerCase() ?? ''] ?? 1);
  return Number.isSafeInteger(bytes) ? bytes : null;
}

const SUFFIX_US: Record<string, number> = {
  ms: US_PER_MS,
  s: US_PER_SECOND,
  m: 60 * US_PER_SECOND,
  min: 60 * US_PER_SECOND,
  h: 3600 * US_PER_SECOND,
};

/** "4s" → 4000000; "1.5 h", "10m", "250ms". Null for a number without its unit. */
export function parseDuration(text: string): number | null {
  const [, number, suffix = ''] = /^(\d+(?:\.\d+)?)\s*(ms|s|m|min|h)$/.exec(text.trim()) ?? [];
  const us = Math.round(Number(number) * (SUFFIX_US[suffix] ?? NaN));
  return Number.isSafeInteger(us) ? us : null;
}

function threeFigures(value: number): string {
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

/** 8294400 → "7.91 MiB" */
export function formatBytes(bytes: number): string {
  const size = Math.abs(bytes);
  if (size >= GIB) return `${threeFigures(bytes / GIB)} GiB`;
  if (size >= MIB) return `${threeFigures(bytes / MIB)} MiB`;
  if (size >= KIB) return `${threeFigures(bytes / KIB)} KiB`;
  return `${Math.round(bytes)} B`;
}

export function formatPages(pages: number): string {
  return formatBytes(pages * PAGE_BYTES);
}

/** "180 KiB a second", or for a slow one "2.1 MiB an hour". */
export function formatRate(bytesPerSecond: number): string {
  const isSlow = bytesPerSecond < KIB;
  return isSlow
    ? `${formatBytes(bytesPerSecond * SECONDS_PER_HOUR)} an hour`
    : `${formatBytes(bytesPerSecond)} a second`;
}

/** 16667 → "16.7 ms" */
export function formatDuration(us: number): string {
  if (Math.abs(us) >= US_PER_SECOND) return `${threeFigures(us / US_PER_SECOND)} s`;
  if (Math.abs(us) >= US_PER_MS) return `${threeFigures(us / US_PER_MS)} ms`;
  return `${threeFigures(us)} µs`;
}

/** A moment, with just enough digits to tell it from one `stepUs` away. */
export function formatMoment(timeUs: number, stepUs = 1, largestUs = timeUs): string {
  const [unitUs, unit] =
    Math.abs(largestUs) >= US_PER_SECOND ? [US_PER_SECOND, 's'] : [US_PER_MS, 'ms'];
  const digits = Math.min(6, Math.max(0, Math.ceil(Math.log10(unitUs / stepUs) - 1e-9)));
  return `${(timeUs / unitUs).toFixed(digits)} ${unit}`;
}

/** A moment as findings give it: 1250000 → "1.250 s" */
export function formatSeconds(timeUs: number): string {
  return formatMoment(timeUs, US_PER_MS, US_PER_SECOND);
}

/** Lower case, with no zero padding. */
export function formatHex(value: number): string {
  return `0x${value.toString(16)}`;
}

/** (1, "page") → "1 page"; (2048, "page") → "2,048 pages" */
export function formatCount(count: number, singular: string, plural = `${singular}s`): string {
  // The first use of toLocaleString loads ICU's data, which takes as long as reading a small log.
  const isWhole = Number.isSafeInteger(count);
  const digits = isWhole
    ? String(count).replace(/\B(?=(\d{3})+$)/g, ',')
    : count.toLocaleString('en-US');
  return `${digits} ${count === 1 ? singular : plural}`;
}
