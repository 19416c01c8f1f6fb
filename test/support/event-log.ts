import { eventSchema } from '#core/formats/events/index';

/** Keeps events, each checked against the capture format. */
export function eventLog(onEach = (event) => void event) {
  const events = [];
  return {
    events,
    of: (type) => events.filter((event) => event.type === type),
    onEvent(event) {
      events.push(eventSchema.parse(event));
      onEach(event);
    },
  };
}
