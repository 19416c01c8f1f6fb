import type { EventOf } from '../../formats/events';

type LogLine = EventOf<'log.line'>;

/**
 * A line in which the log parser, as it looked for its own rules, saw nothing that may be an error.
 * That spares a diagnosis a second pass over the text. Stored or copied, it is a line like any other.
 */
export class QuietLine implements LogLine {
  readonly type = 'log.line';
  declare level?: number;

  constructor(
    readonly timeUs: number,
    readonly line: number,
    readonly text: string,
  ) {}
}
