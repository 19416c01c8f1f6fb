import { eventSchema } from '#core/formats/events/index';
import { Line } from '#core/reading/line-splitter';
import { LogParser } from '#core/reading/log-parser';

export const SEED = { seed: 4210 };

/** Every event that a parser gives for these lines, each checked against the schema. */
export function parse(lines, makeParser = (onEvent) => new LogParser(onEvent)) {
  const events = [];
  const parser = makeParser((event) => events.push(eventSchema.parse(event)));
  for (const [index, text] of lines.entries()) {
    if (parser.pushLine) parser.pushLine(text, index + 1);
    else parser.push(new Line(text, index + 1));
  }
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
