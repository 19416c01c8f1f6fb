import type { LogRow } from '#core/presentation/api/capture-calls';
import { pageOf, type Page } from '#core/presentation/queries/define';
import { reportsError } from '#core/reading/messages/judge-line';
import { visitSourceLines } from '../import/import-file';
import type { OpenCapture } from './open-capture';

interface LogRequest {
  offset: number;
  limit: number;
  filter: string;
}

/** The lines of a trace, or of a very long log, are not kept in memory. */
function staysInFile({ model, source, sourceLines }: OpenCapture): boolean {
  return source.origin === 'imported' && model.log.length < sourceLines / 2;
}

async function readFromFile(
  { source, sourceLines }: OpenCapture,
  { offset, limit, filter }: LogRequest,
  signal: AbortSignal,
): Promise<Page<LogRow>> {
  const rows: LogRow[] = [];
  let matches = 0;
  const keepMatch = (text: string, line: number) => {
    if (filter && !text.toLowerCase().includes(filter)) return true;
    if (matches++ >= offset && rows.length < limit) rows.push({ line, timeUs: null, text });
    // Without a filter the total is known, and the rest of the file need not be read.
    return filter !== '' || rows.length < limit;
  };
  await visitSourceLines(source.path, keepMatch, signal);
  return { total: filter ? matches : sourceLines, offset, rows };
}

export async function readLog(
  capture: OpenCapture,
  request: LogRequest,
  signal: AbortSignal,
): Promise<Page<LogRow>> {
  const filter = request.filter.toLowerCase();
  if (staysInFile(capture)) return readFromFile(capture, { ...request, filter }, signal);
  const { log } = capture.model;
  const page = pageOf(
    filter ? log.filter(({ text }) => text.toLowerCase().includes(filter)) : log,
    request,
  );
  const rows = page.rows.map(({ line = null, timeUs, untimed, text, level }) => {
    return {
      line,
      timeUs: untimed ? null : timeUs,
      text,
      level,
      isError: reportsError({ text, level }),
    };
  });
  return { ...page, rows };
}

export function findLogLine(capture: OpenCapture, line: number): number {
  if (staysInFile(capture)) return line - 1;
  return Math.max(
    0,
    capture.model.log.findLastIndex((row) => (row.line ?? Infinity) <= line),
  );
}
