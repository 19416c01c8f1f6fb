import { eventSchema } from '#core/formats/events/index';
import { LogParser } from '#core/reading/log-parser';

export const SEED = { seed: 4210 };

/** Every event that a parser gives for these lines, each checked against the schema. */
export function parse(lines, makeParser = (onEvent) => new LogParser(onEvent)) {
  const events = [];
  const parser = makeParser((event) => events.push(eventSchema.parse(event)));
  lines.forEach((line, index) => parser.pushLine(line, index + 1));
  parser.flush();
  return events;
}

/** The typed events of a log. */
export function factsOf(...lines) {
  return parse(lines).filter(({ type }) => type !== 'log.line');
}

export function withoutPlace(events) {
  return events.map(({ timeUs, line, ...fact }) => fact);
}
