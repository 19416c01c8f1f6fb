import type { EventOf } from '../../formats/events';
import { US_PER_SECOND } from '../../base/units';
import { deviceOfLine } from '../../reading/messages/device-of';
import { ERROR_HEADING, reportsError } from '../../reading/messages/judge-line';
import { quoteLine, type Quote } from '../evidence/quote';
import type { RecentLines } from '../evidence/recent-lines';

const MAX_DEVICES = 200;
/** A driver gives its reason within this many lines, and this long, before its probe fails. */
const REASON_LINES = 20;
const REASON_US = 2 * US_PER_SECOND;
const MAX_REASONS = 3;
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
  const isOwn = (text: string) => {
    if (text.includes(probe.device)) return true;
    const namesAnother = /^\w+\.\w/.test(deviceOfLine(text) ?? '');
    return !namesAnother && family !== undefined && text.toLowerCase().includes(family);
  };
  return recent
    .last(REASON_LINES)
    .filter(({ line, timeUs }) => line !== probe.line && probe.timeUs - timeUs <= REASON_US)
    .filter((one) => isOwn(one.text) && !ERROR_HEADING.test(one.text) && reportsError(one))
    .slice(0, MAX_REASONS)
    .map(quoteLine);
}

/** The last word on each device whose probe did not succeed. */
export class DriverProbes {
  private readonly devices = new Map<string, DriverProbe>();

  add(event: EventOf<'driver.probe'>, recent: RecentLines): void {
    const { device, error } = event;
    const earlier = this.devices.get(device);
    if (!earlier && this.devices.size >= MAX_DEVICES) return;
    const quote = recent.quote(event, `Probe of ${device} ${event.outcome}`);
    this.devices.set(device, {
      device,
      driver: event.driver ?? earlier?.driver ?? null,
      outcome: quote.text.includes('probe pending') ? 'pending' : event.outcome,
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
