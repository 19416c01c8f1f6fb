import { UserError } from '../base/errors';
import { eventSchema, type EventSink } from '../formats/events';
import {
  CAPTURE_VERSION,
  captureHeaderSchema,
  type CaptureHeader,
} from '../formats/capture/header';
import { CAPTURE_FORMAT } from '../formats/capture/signature';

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

/** Reads the lines after the header. Whatever cannot be read becomes a gap, never a refusal. */
export class CaptureParser {
  private lastUs = 0;
  private unreadableLines = 0;
  private hasEnded = false;

  constructor(private readonly onEvent: EventSink) {}

  pushLine(text: string): void {
    if (!text.trim()) return;
    const event = eventSchema.safeParse(parseJson(text)).data;
    if (!event) return void this.unreadableLines++;
    this.reportUnreadable(event.timeUs);
    this.lastUs = Math.max(this.lastUs, event.timeUs);
    this.hasEnded ||= event.type === 'run.end';
    this.onEvent(event);
  }

  finish(): void {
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
