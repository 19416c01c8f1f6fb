import { Twin } from '#simulator/prediction/twin/twin';
import { shippedProfile } from '../../support';

const qemu = shippedProfile();

/** Runs a twin over a board's events. */
export function follow(boardEvents, options = {}) {
  const events = [];
  const twin = new Twin({ profile: qemu, onEvent: (event) => events.push(event), ...options });
  for (const event of boardEvents) twin.add(event);
  twin.finish();
  const of = (type) => events.filter((event) => event.type === type);
  return { events, of, ...twin.score, causes: of('divergence').map(({ cause }) => cause) };
}
