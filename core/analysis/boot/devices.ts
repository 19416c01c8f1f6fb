import { quoteLine, type Quote } from '../evidence/quote';
import type { FullBoot } from './boot';
import { ABSENT_ERRORS } from './driver-probes';
import { PLUGGED, REGISTERED, speakerOf, USB_ADAPTER } from '../../reading/messages/signs-of-life';

/** A device that came up in one boot, and not in another. */
export interface LostDevice {
  device: string;
  /** The line that shows it up in the baseline. Null where its driver succeeds in silence. */
  before: Quote | null;
  /** The line that reports its failed probe, if there is one. */
  after: Quote | null;
}

interface Sighting {
  device: string;
  /** The first line that shows it up, and the number of the last. */
  quote: Quote;
  lastLine: number;
  isRegistered: boolean;
}

/**
 * What stays of a device's name from one kernel to the next. Nodes are renamed and buses are
 * renumbered: "12530000.sdhci" → "12530000", "7-0066" → "i2c-0066", "spi1.0" → "spi.0".
 */
function keyOf(device: string): string {
  return device
    .replace(/^([\da-f]{5,})\.[\w,-]+/, '$1')
    .replace(/^\d+-(?=00)/, 'i2c-')
    .replace(/^spi\d+/, 'spi');
}

/** The devices that a boot's lines show to be up, by their keys. */
function devicesUp({ lines, laterLines, probes }: FullBoot): Map<string, Sighting> {
  const devices = new Map<string, Sighting>();
  const slots = new Map<string, string[]>();
  const see = (device: string, quote: Quote, isRegistered: boolean) => {
    const seen = devices.get(keyOf(device)) ?? { device, quote, lastLine: 0, isRegistered };
    seen.lastLine = quote.line ?? 0;
    seen.isRegistered ||= isRegistered;
    devices.set(keyOf(device), seen);
  };
  for (const quote of [...lines, ...laterLines.map(quoteLine)]) {
    const { text } = quote;
    for (const pattern of [...REGISTERED, USB_ADAPTER]) {
      const device = pattern.exec(text)?.[1];
      if (device) see(device, quote, true);
    }
    for (const pattern of PLUGGED) {
      const { slot, name } = pattern.exec(text)?.groups ?? {};
      if (!slot || !name) continue;
      const used = [...new Set([...(slots.get(name) ?? []), slot])];
      slots.set(name, used);
      const noun = slot.startsWith('mmc') ? `${name} card` : `USB device ${name}`;
      see(used.length > 1 ? `${noun} number ${used.length}` : noun, quote, true);
    }
    const device = speakerOf(text);
    if (device) see(device, quote, false);
  }
  for (const { device, quote } of probes) {
    const seen = devices.get(keyOf(device));
    if (seen && seen.lastLine < (quote.line ?? Infinity)) devices.delete(keyOf(device));
  }
  return devices;
}

/** How long after the kernel's start a line of this boot was printed. */
function uptimeUs({ stages }: FullBoot, quote: Quote | undefined): number {
  const start = stages.find(({ stage }) => stage === 'kernel')?.quote;
  return (quote?.timeUs ?? 0) - (start?.timeUs ?? 0);
}

/**
 * The uptime to which a log reaches. A console's shows when it was cut. One from dmesg ends at its
 * last message, and the board ran on for a while after that.
 */
function reachUs(boot: FullBoot): number {
  const lines = [...boot.lines, ...boot.laterLines.map(quoteLine)];
  const lastUs = uptimeUs(
    boot,
    lines.findLast(({ timeUs }) => timeUs !== undefined),
  );
  return boot.stages.some(({ stage }) => stage === 'login') ? lastUs : 2 * lastUs;
}

export function lostDevices(baseline: FullBoot, subject: FullBoot): LostDevice[] {
  const [before, after] = [devicesUp(baseline), devicesUp(subject)];
  const probeOf = ({ probes }: FullBoot, key: string) =>
    probes.find(({ device }) => keyOf(device) === key);
  const lost = new Map<string, LostDevice>();

  const lastUs = reachUs(subject);
  const lastBootLine = baseline.lines.at(-1)?.line ?? Infinity;
  for (const [key, { device, quote, isRegistered }] of before) {
    const found = after.get(key);
    if (found && (found.isRegistered || !isRegistered)) continue;
    // A module that was loaded after the boot is missed only by a log that goes on as long.
    if ((quote.line ?? 0) > lastBootLine && uptimeUs(baseline, quote) > lastUs) continue;
    lost.set(key, { device, before: quote, after: probeOf(subject, key)?.quote ?? null });
  }

  // Most drivers succeed in silence, so a failure that the baseline did not have is a loss too.
  for (const { device, outcome, error, quote } of subject.probes) {
    const key = keyOf(device);
    const earlier = probeOf(baseline, key)?.outcome;
    const isNew = !earlier || (earlier === 'deferred' && outcome === 'failed');
    const isFailure = outcome !== 'deferred' && !ABSENT_ERRORS.includes(error ?? '');
    if (!isNew || !isFailure || lost.has(key) || after.has(key)) continue;
    lost.set(key, { device, before: null, after: quote });
  }
  return [...lost.values()];
}
