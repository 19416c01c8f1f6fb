import { basename } from 'node:path';
import { UserError } from '#core/base/errors';
import { codesOf } from '#core/base/text/codes';
import type { CaptureHeader } from '#core/formats/capture/header';
import { looksLikeCapture } from '#core/formats/capture/signature';
import type { BenchEvent, EventSink } from '#core/formats/events/index';
import { Line, LineSplitter, MAX_LINE_LENGTH } from '#core/reading/line-splitter';
import { JournalJson, looksLikeJournalJson } from '#core/reading/log/journal-json';
import { isNewestFirst, oldestFirst } from '#core/reading/log/reversed-log';
import { MixedParser } from '#core/reading/mixed-parser';
import { cleanTerminalText } from '#core/reading/terminal-text';
import { formatBytes, GIB, MIB } from '#core/base/units';
import { readText, type TextOptions, type TextSink } from '../../files/read-text';
import { refusalOfText } from '../../files/other-formats';
import { isPipe } from '../../files/pipes';

const MAX_IMPORT_BYTES = 32 * GIB;
/** A log whose newest line is first is held in memory. */
const MAX_REVERSED_BYTES = 256 * MIB;

/** Colour codes, NULs, backspaces and a byte-order mark. Searching for each is faster than a pattern. */
const TERMINAL_CHARACTERS = ['\x1b', '\0', '\b', '\ufeff', '\xa0'];

export interface ImportOptions {
  onEvent: EventSink;
  /** Is called for a capture, before its first event. */
  onHeader?: (header: CaptureHeader) => void;
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

export interface ImportResult {
  /** For people: "kernel log", "ftrace", "kernel log and ftrace"... */
  format: string;
  lines: number;
  /** The newest line was first. The lines were read, and are counted, from the file's end. */
  isReversed?: boolean;
}

/** Takes the text of one file, piece by piece. */
interface TextReader {
  push: TextSink;
  finish(isDamaged: boolean): ImportResult;
}

/** Streams the raw events of a capture, log or trace. It opens the file once, so a pipe will do. */
export async function importFile(path: string, options: ImportOptions): Promise<ImportResult> {
  const { onEvent, onHeader = () => {}, onProgress, signal } = options;
  let reader = logReader(path, '', options);
  let isDamaged = false;
  const onDamage = () => (isDamaged = true);
  const onStart = async (head: string) => {
    if (looksLikeCapture(head)) reader = await loadCaptureReader(path, onHeader, onEvent);
    else reader = textReader(path, head, options);
  };
  await readSource(path, { signal, onProgress, onDamage, onStart }, (text, bytes) =>
    reader.push(text, bytes),
  );
  const result = reader.finish(isDamaged);
  onProgress?.(1);
  return result;
}

/** Null for a file that is not a capture, and for a pipe, which the look would use up. */
export async function readCaptureHeader(path: string): Promise<CaptureHeader | null> {
  if (isPipe(path)) return null;
  let header: CaptureHeader | null = null;
  let reader: TextReader | undefined;
  const onStart = async (head: string) => {
    if (!looksLikeCapture(head)) return;
    reader = await loadCaptureReader(
      path,
      (own) => (header = own),
      () => {},
    );
  };
  const options = { maxBytes: MAX_IMPORT_BYTES, onStart, onDamage() {}, onTraceDat() {} };
  await readText(path, options, (text) => {
    // Stops at the header's end, so that no event is parsed.
    for (const line of text.split(/(?<=\n)/)) if (!header) reader?.push(line);
    return reader !== undefined && !header;
  });
  if (!header) reader?.finish(false);
  return header;
}

/** The schemas of a capture take a tenth of a second to load, and a log does not need them. */
async function loadCaptureReader(
  path: string,
  onHeader: (header: CaptureHeader) => void,
  onEvent: EventSink,
): Promise<TextReader> {
  const { CaptureParser, parseCaptureHeader } = await import('#core/reading/capture-parser');
  const parser = new CaptureParser(onEvent, (line) =>
    onHeader(parseCaptureHeader(line, basename(path))),
  );
  return {
    push: (text, codes) => parser.push(text, codes),
    finish() {
      parser.finish();
      return { format: 'capture', lines: parser.lines };
    },
  };
}

/** Any text but a capture, in whichever order its first piece shows it to be. */
function textReader(path: string, head: string, options: ImportOptions): TextReader {
  const reader = logReader(path, head, options);
  return isNewestFirst(head) ? reversing(path, reader) : reader;
}

function reversing(path: string, reader: TextReader): TextReader {
  const lines: string[] = [];
  const splitter = new LineSplitter(({ text }) => lines.push(text), Infinity);
  let bytes = 0;
  return {
    push(text) {
      splitter.push(text);
      if ((bytes += text.length) <= MAX_REVERSED_BYTES) return;
      const limit = `the limit of ${formatBytes(MAX_REVERSED_BYTES)} for that`;
      throw new UserError(
        `${path} has its newest line first, and is past ${limit}. Run tac on it.`,
      );
    },
    finish(isDamaged) {
      if (!isDamaged) splitter.flush();
      for (const line of oldestFirst(lines)) reader.push(`${line}\n`);
      return { ...reader.finish(isDamaged), isReversed: true };
    },
  };
}

/** For a log, trace or profiling dump, or a mixture of them. */
function logReader(path: string, head: string, options: ImportOptions): TextReader {
  let latest: BenchEvent | undefined;
  let needsCleaning = false;
  let characters = 0;

  const onEvent = (event: BenchEvent) => {
    latest = event;
    options.onEvent(event);
  };
  const reportGap = (reason: string) =>
    onEvent({
      type: 'gap',
      timeUs: latest?.timeUs ?? 0,
      line: (journal ?? splitter).lineCount,
      reason,
      durationUs: 0,
      lostEvents: null,
    });

  const parser = new MixedParser(onEvent);
  const addEntry = (text: string, number: number) => parser.push(new Line(text, number));
  const journal = looksLikeJournalJson(head) ? new JournalJson(addEntry, reportGap) : null;
  const splitter = new LineSplitter((raw) => {
    const line = needsCleaning ? new Line(cleanTerminalText(raw.text), raw.number) : raw;
    if (journal) journal.push(line.text);
    else parser.push(line);
    if (raw.isCut) reportGap(`A line was cut at the limit of ${formatBytes(MAX_LINE_LENGTH)}`);
  });

  const push: TextSink = (text, codes) => {
    characters += text.length;
    needsCleaning = hasTerminalCharacters(splitter.unfinished) || hasTerminalCharacters(text);
    splitter.push(text, codes ?? codesOf(text));
  };

  function finish(isDamaged: boolean): ImportResult {
    // The last line of a damaged file may stop in the middle of a number.
    if (!isDamaged) splitter.flush();
    journal?.flush();
    parser.flush();

    const format = parser.format();
    if (format === null) {
      const cause = isDamaged ? 'is cut short or damaged. Copy it again' : 'is empty';
      throw new UserError(`${path} ${cause}.`);
    }
    // A log may follow a config that is longer than the head, whose last line is then cut.
    const isWhole = characters === head.length;
    const start = isWhole ? head : head.slice(0, head.lastIndexOf('\n') + 1 || undefined);
    const refusal = (isWhole || format === 'text') && refusalOfText(path, start);
    if (refusal) throw refusal;
    if (isDamaged)
      reportGap('The gzip, zlib or zstd data is cut short or damaged, so the rest is missing');
    return { format, lines: (journal ?? splitter).lineCount };
  }
  return { push, finish };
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

/** Hands over the lines with their prefixes, numbered as events' `line` is, until `visit` says false. */
export async function visitSourceLines(
  path: string,
  visit: (text: string, line: number) => boolean | void,
  signal?: AbortSignal,
): Promise<void> {
  let goesOn = true;
  const splitter = new LineSplitter(({ text, number }) => {
    goesOn &&= visit(cleanTerminalText(text), number) !== false;
  });
  await readSource(path, { signal, onDamage: () => {} }, (text) => {
    splitter.push(text);
    return goesOn;
  });
  splitter.flush();
}
