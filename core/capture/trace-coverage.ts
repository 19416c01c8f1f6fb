import { sum } from '../base/sum';
import { formatCount } from '../base/units';
import type { EventOf } from '../formats/events';

const NAMED_KINDS = 3;

/** Says how many of a saved trace's events could be used, and why the others could not. */
export class TraceCoverage {
  private events = 0;
  /** Events of a kind that we read could not be read, and a fault may be among them. */
  damaged = 0;
  private untimed = 0;
  readonly unreadKinds: EventOf<'trace.read'>['unreadKinds'] = [];

  add({ events, damaged, untimed, unreadKinds }: EventOf<'trace.read'>): void {
    this.events += events;
    this.damaged += damaged;
    this.untimed += untimed;
    this.unreadKinds.push(...unreadKinds);
  }

  read(): string[] {
    const count = this.events - this.unread - this.damaged;
    return count > 0 ? [countEvents(count)] : [];
  }

  notRead(): string[] {
    const { unread, damaged, untimed } = this;
    const unknownForm = 'whose fields are cut short or in a form that we do not know';
    return [
      ...(unread ? [this.describeUnread()] : []),
      ...(damaged ? [`${countEvents(damaged)} ${unknownForm}`] : []),
      ...(untimed && unread < this.events ? [`the times of ${countEvents(untimed)}`] : []),
    ];
  }

  get unread(): number {
    return sum(this.unreadKinds, ({ count }) => count);
  }

  private describeUnread(): string {
    const { unread, unreadKinds } = this;
    const names = unreadKinds.slice(0, NAMED_KINDS).map(({ name }) => name);
    const kinds = names.join(', ') + (unreadKinds.length > NAMED_KINDS ? ' and others' : '');
    return unread === this.events
      ? `${countEvents(unread)}, none of a kind that we read (${kinds})`
      : `${countEvents(unread)} of kinds that we do not read (${kinds})`;
  }
}

function countEvents(count: number): string {
  return formatCount(count, 'trace event');
}
