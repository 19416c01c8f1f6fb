import { Twin } from '#simulator/prediction/twin/twin';
import { letFollow } from '#test/support/events';
import { shippedProfile } from '../../support';

const qemu = shippedProfile();

/** Runs a twin over a board's events. */
export function follow(boardEvents, options = {}) {
  const events = [];
  const twin = new Twin({ profile: qemu, onEvent: (event) => events.push(event), ...options });
  letFollow(twin, boardEvents);
  twin.finish();
  const of = (type) => events.filter((event) => event.type === type);
  return { events, of, ...twin.score, causes: of('divergence').map(({ cause }) => cause) };
}
