import type { EventOf } from '../../formats/events';
import type { Quote, RecentLines } from './quote';

const MAX_DEVICES = 200;

export interface DriverProbe {
  device: string;
  driver: string | null;
  /** "deferred" is routine, and usually succeeds later. "pending" was still deferred at the end. */
  outcome: 'failed' | 'pending' | 'deferred';
  error: string | null;
  attempts: number;
  quote: Quote;
}

const GRAVEST_FIRST: DriverProbe['outcome'][] = ['failed', 'pending', 'deferred'];

/** The last word on each device whose probe did not succeed. */
export class Probes {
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
    });
  }

  list(): DriverProbe[] {
    const rank = ({ outcome }: DriverProbe) => GRAVEST_FIRST.indexOf(outcome);
    return [...this.devices.values()].sort((a, b) => rank(a) - rank(b));
  }
}
