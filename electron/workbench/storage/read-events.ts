import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { CaptureHeader } from '#core/formats/capture/header';
import { looksLikeCapture, MAX_CAPTURE_LINE_LENGTH } from '#core/formats/capture/signature';
import { LineSplitter } from '#core/reading/line-splitter';
import { reconciled } from '#core/reading/reconcile/reconciler';
import {
  importFile,
  MAX_IMPORT_BYTES,
  type ImportOptions,
  type ImportResult,
} from '../import/import-file';
import { readText } from '../../files/read-text';

/** A gzipped capture that was cut short gives what it holds, as a plain one does. */
const READ_OPTIONS = { maxBytes: MAX_IMPORT_BYTES, onDamage: () => undefined };

/** Null for a file that is not a capture. */
export async function readCaptureHeader(path: string): Promise<CaptureHeader | null> {
  // A pipe can be read only once, so it is taken to hold a log.
  if ((await stat(path).catch(() => null))?.isFIFO()) return null;

  const lines: string[] = [];
  const splitter = new LineSplitter(
    ({ text }) => text.trim() && lines.push(text),
    MAX_CAPTURE_LINE_LENGTH,
  );
  await readText(path, { ...READ_OPTIONS, onTraceDat: () => undefined }, (text) => {
    splitter.push(text);
    return !lines.length && looksLikeCapture(splitter.unfinished);
  });
  const firstLine = lines[0] ?? splitter.unfinished;
  if (!looksLikeCapture(firstLine)) return null;
  const { parseCaptureHeader } = await loadCaptureParser();
  return parseCaptureHeader(firstLine.trim(), basename(path));
}

/** Streams the reconciled events of a capture, log or trace, whichever the file turns out to be. */
export async function readEvents(path: string, options: ImportOptions): Promise<ImportResult> {
  const header = await readCaptureHeader(path);
  const onEvent = reconciled(options.onEvent, { isSimulated: header?.origin === 'simulated' });
  if (!header) return importFile(path, { ...options, onEvent });

  const parser = new (await loadCaptureParser()).CaptureParser(onEvent);
  await readText(path, { ...options, ...READ_OPTIONS }, (text, codes) => parser.push(text, codes));
  parser.finish();
  return { format: 'capture', lines: parser.lines };
}

/** The capture parser's schemas take a tenth of a second to load, and a log does not need them. */
function loadCaptureParser() {
  return import('#core/reading/capture-parser');
}
