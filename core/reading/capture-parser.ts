import { UserError } from '../base/errors';
import { codesOf } from '../base/text/codes';
import { eventSchema, type BenchEvent, type EventSink } from '../formats/events';
import { captureHeaderSchema, type CaptureHeader } from '../formats/capture/header';
import {
  CAPTURE_FORMAT,
  CAPTURE_VERSION,
  MAX_CAPTURE_LINE_LENGTH,
} from '../formats/capture/signature';
import { JsonLayouts } from './json-layouts';
import { LineSplitter, type Line } from './line-splitter';

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A header that was cut or damaged gives way to a plain one, since the events may be sound. */
export function parseCaptureHeader(line: string, fileName: string): CaptureHeader {
  const fields = parseJson(line) as Record<string, unknown> | undefined;
  if (Number(fields?.version) > CAPTURE_VERSION) {
    throw new UserError(
      `${fileName} is a capture of version ${Number(fields?.version)}, and this release reads ` +
        `versions up to ${CAPTURE_VERSION}. Update Origen Bench.`,
    );
  }
  const withoutDocuments = { ...fields, profile: undefined, workload: undefined };
  return (
    captureHeaderSchema.safeParse(fields).data ??
    captureHeaderSchema.safeParse(withoutDocuments).data ?? {
      format: CAPTURE_FORMAT,
      version: CAPTURE_VERSION,
      origin: 'imported',
      title: fileName,
      startedAt: '',
      target: fileName,
    }
  );
}

/**
 * Reads a capture's text, and passes over its header. Whatever cannot be read becomes a gap, never
 * a refusal. A line takes one of two routes, which must give the same event for the same text:
 * `JsonLayouts` reads it if it is laid out like an earlier one, and else `JSON.parse` does.
 * The events' schema judges the result of both.
 */
export class CaptureParser {
  /** The lines that are not blank, the header among them. */
  lines = 0;
  private readonly splitter = new LineSplitter(
    (line) => this.pushLine(line),
    MAX_CAPTURE_LINE_LENGTH,
  );
  private readonly layouts = new JsonLayouts<BenchEvent>();
  private lastUs = 0;
  private unreadableLines = 0;
  private hasEnded = false;

  constructor(
    private readonly onEvent: EventSink,
    private readonly onHeaderLine?: (text: string) => void,
  ) {}

  /** Takes the next piece of the text, and its bytes where they are at hand. */
  push(text: string, codes = codesOf(text)): void {
    this.splitter.push(text, codes);
  }

  finish(): void {
    this.splitter.flush();
    if (this.hasEnded) return this.reportUnreadable(this.lastUs);
    const timeUs = this.lastUs;
    const reason = 'the capture ends here, before its run did';
    this.onEvent({ type: 'gap', timeUs, reason, durationUs: 0, lostEvents: null });
    this.onEvent({
      type: 'run.end',
      timeUs,
      outcome: 'failed',
      message: 'The capture was cut short.',
    });
  }

  private pushLine(line: Line): void {
    const event = this.layouts.read(line);
    if (event) this.add(event);
    else if (!line.text.trim()) return;
    else if (this.lines > 0) this.readInFull(line);
    else this.onHeaderLine?.(line.text.trim());
    this.lines++;
  }

  private readInFull(line: Line): void {
    const event = eventSchema.safeParse(parseJson(line.text)).data;
    if (!event) return void this.unreadableLines++;
    this.layouts.learn(
      line.text,
      eventSchema.options.find(({ shape }) => shape.type.value === event.type)!,
    );
    this.add(event);
  }

  private add(event: BenchEvent): void {
    const { timeUs } = event;
    this.reportUnreadable(timeUs);
    if (timeUs > this.lastUs) this.lastUs = timeUs;
    this.hasEnded ||= event.type === 'run.end';
    this.onEvent(event);
  }

  private reportUnreadable(timeUs: number): void {
    if (!this.unreadableLines) return;
    this.onEvent({
      type: 'gap',
      timeUs,
      reason: 'lines of the capture are damaged, or come from a newer release',
      durationUs: Math.max(0, timeUs - this.lastUs),
      lostEvents: this.unreadableLines,
    });
    this.unreadableLines = 0;
  }
}
