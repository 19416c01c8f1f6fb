import { UserError } from '#core/base/errors';
import { codesOf } from '#core/base/text/codes';
import type { BenchEvent, EventSink } from '#core/formats/events/index';
import { Line, LineSplitter, MAX_LINE_LENGTH } from '#core/reading/line-splitter';
import { MixedParser } from '#core/reading/mixed-parser';
import { cleanTerminalText } from '#core/reading/terminal-text';
import { formatBytes, GIB } from '#core/base/units';
import { readText, type TextOptions, type TextSink } from '../../files/read-text';

export const MAX_IMPORT_BYTES = 32 * GIB;

/** Colour codes, NULs, backspaces and a byte-order mark. Searching for each is faster than a pattern. */
const TERMINAL_CHARACTERS = ['\x1b', '\0', '\b', '\ufeff', '\xa0'];

export interface ImportOptions {
  onEvent: EventSink;
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

export interface ImportResult {
  /** For people: "kernel log", "ftrace", "kernel log and ftrace"... */
  format: string;
  lines: number;
}

/** Streams a log, trace or profiling dump, or a mixture of them, into events. */
export async function importFile(path: string, options: ImportOptions): Promise<ImportResult> {
  const { onProgress, signal } = options;
  let latest: BenchEvent | undefined;
  let isDamaged = false;
  let needsCleaning = false;

  const onEvent = (event: BenchEvent) => {
    latest = event;
    options.onEvent(event);
  };
  const reportGap = (reason: string) =>
    onEvent({
      type: 'gap',
      timeUs: latest?.timeUs ?? 0,
      line: splitter.lineCount,
      reason,
      durationUs: 0,
      lostEvents: null,
    });

  const parser = new MixedParser(onEvent);
  const splitter = new LineSplitter((line) => {
    parser.push(needsCleaning ? new Line(cleanTerminalText(line.text), line.number) : line);
    if (line.isCut) reportGap(`A line was cut at the limit of ${formatBytes(MAX_LINE_LENGTH)}`);
  });

  const onDamage = () => (isDamaged = true);
  await readSource(path, { signal, onProgress, onDamage }, (text, codes) => {
    needsCleaning = hasTerminalCharacters(splitter.unfinished) || hasTerminalCharacters(text);
    splitter.push(text, codes ?? codesOf(text));
  });
  // The last line of a damaged file may stop in the middle of a number.
  if (!isDamaged) splitter.flush();
  parser.flush();

  const format = parser.format();
  if (format === null) {
    const cause = isDamaged ? 'is cut short or damaged. Copy it again' : 'is empty';
    throw new UserError(`${path} ${cause}.`);
  }
  if (isDamaged) reportGap('The gzip or zlib data is cut short or damaged, so the rest is missing');
  onProgress?.(1);
  return { format, lines: splitter.lineCount };
}

/** The text of a log or a trace, or the text that a trace.dat stands for. */
function readSource(path: string, given: Omit<TextOptions, 'maxBytes'>, onText: TextSink) {
  const options = { ...given, maxBytes: MAX_IMPORT_BYTES };
  const onTraceDat = async (content: AsyncIterable<Buffer>) => {
    const { readTraceDat } = await import('../../files/trace-dat/read-trace-dat');
    await readTraceDat(path, content, options, onText);
  };
  return readText(path, { ...options, onTraceDat }, onText);
}

function hasTerminalCharacters(text: string): boolean {
  return TERMINAL_CHARACTERS.some((character) => text.includes(character));
}

/** Up to `count` lines with their prefixes, numbered as events' `line` is, from 1. */
export async function readSourceLines(
  path: string,
  firstLine: number,
  count: number,
  signal?: AbortSignal,
): Promise<string[]> {
  const found: string[] = [];
  const splitter = new LineSplitter((line) => {
    if (line.number >= firstLine && found.length < count) found.push(cleanTerminalText(line.text));
  });
  await readSource(path, { signal, onDamage: () => {} }, (text) => {
    splitter.push(text);
    return found.length < count;
  });
  splitter.flush();
  return found;
}
