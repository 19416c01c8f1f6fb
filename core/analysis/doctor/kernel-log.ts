import type { EventOf, EventType } from '../../formats/events';
import { LogParser } from '../../reading/log-parser';

/** The events of one type in these lines, each with the line that it came from. */
export function logged<Type extends EventType>(log: string[], type: Type) {
  const found: { event: EventOf<Type>; text: string }[] = [];
  const parser = new LogParser((event) => {
    if (event.type !== type) return;
    found.push({ event: event as EventOf<Type>, text: log[(event.line ?? 0) - 1] ?? '' });
  });
  for (const line of log) parser.pushLine(line);
  parser.flush();
  return found;
}
