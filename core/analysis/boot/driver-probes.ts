import type { EventOf } from '../../formats/events';
import { US_PER_SECOND } from '../../base/units';
import { deviceOfLine } from '../../reading/messages/device-of';
import { ERROR_HEADING, reportsError } from '../../reading/messages/judge-line';
import { GAVE_UP_WAITING } from '../../reading/messages/known/devices';
import { namesShownUp } from '../../reading/messages/signs-of-life';
import { quoteLine, type Quote } from '../evidence/quote';
import type { RecentLines } from '../evidence/recent-lines';

const MAX_DEVICES = 200;
/** A driver gives its reason within this many lines, and this long, before its probe fails. */
const REASON_LINES = 20;
const REASON_US = 2 * US_PER_SECOND;
const MAX_REASONS = 3;
/** A supplier's module may load after the kernel has listed who waits, and within this many lines. */
const LATE_SUPPLIER_LINES = 2000;
/** A driver's way of saying that the hardware is not fitted. */
export const ABSENT_ERRORS = ['ENODEV', 'ENXIO'];

export interface DriverProbe {
  device: string;
  driver: string | null;
  /** "deferred" is routine, and usually succeeds later. "pending" was still deferred at the end. */
  outcome: 'failed' | 'pending' | 'deferred';
  error: string | null;
  attempts: number;
  quote: Quote;
  /** What the driver said just before its probe failed. */
  reasons: Quote[];
}

const GRAVEST_FIRST: DriverProbe['outcome'][] = ['failed', 'pending', 'deferred'];

function reasonsFor(probe: EventOf<'driver.probe'>, recent: RecentLines): Quote[] {
  const family = probe.driver?.split(/[-_]/).find((word) => word.length > 3);
  const lines = recent.last(REASON_LINES);
  // A component's driver often speaks under a function's name, just before its master does.
  const lastWords = probe.driver === null ? lines.at(-2)?.text : undefined;
  const isOwn = (text: string) => {
    const named = deviceOfLine(text);
    if (text.includes(probe.device) || named === probe.device) return true;
    if (/^\w+\.\w/.test(named ?? '')) return false;
    return text === lastWords || (family !== undefined && text.toLowerCase().includes(family));
  };
  return lines
    .filter(({ line, timeUs }) => line !== probe.line && probe.timeUs - timeUs <= REASON_US)
    .filter((one) => isOwn(one.text) && !ERROR_HEADING.test(one.text) && reportsError(one))
    .slice(0, MAX_REASONS)
    .map(quoteLine);
}

/** The last word on each device whose probe did not succeed. */
export class DriverProbes {
  private readonly devices = new Map<string, DriverProbe>();
  private linesToWatch = 0;

  get isWatching(): boolean {
    return this.linesToWatch > 0;
  }

  /** A device that was left waiting and then speaks got its supplier after all, or did without. */
  addLine({ text }: EventOf<'log.line'>): void {
    if (!this.isWatching) return;
    this.linesToWatch--;
    for (const name of namesShownUp(text)) {
      const probe = this.devices.get(name);
      if (probe?.outcome === 'pending') this.devices.set(name, { ...probe, outcome: 'deferred' });
    }
  }

  add(event: EventOf<'driver.probe'>, recent: RecentLines): void {
    const { device, error } = event;
    const earlier = this.devices.get(device);
    if (!earlier && this.devices.size >= MAX_DEVICES) return;
    const quote = recent.quote(event, `Probe of ${device} ${event.outcome}`);
    const isPending = quote.text.includes('probe pending') || GAVE_UP_WAITING.test(quote.text);
    if (isPending) this.linesToWatch = LATE_SUPPLIER_LINES;
    this.devices.set(device, {
      device,
      driver: event.driver ?? earlier?.driver ?? null,
      outcome: isPending ? 'pending' : event.outcome,
      error,
      attempts: (earlier?.attempts ?? 0) + 1,
      quote,
      reasons: event.outcome === 'failed' ? reasonsFor(event, recent) : [],
    });
  }

  list(): DriverProbe[] {
    const rank = ({ outcome }: DriverProbe) => GRAVEST_FIRST.indexOf(outcome);
    return [...this.devices.values()].sort((a, b) => rank(a) - rank(b));
  }
}
