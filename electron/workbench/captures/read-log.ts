import type { LogRow } from '#core/presentation/api/capture-calls';
import { pageOf, type Page } from '#core/presentation/queries/define';
import { reportsError } from '#core/reading/messages/judge-line';
import { readSourceLines, visitSourceLines } from '../import/import-file';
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
  if (!filter) {
    const lines = await readSourceLines(source.path, offset + 1, limit, signal);
    const rows = lines.map((text, index) => ({ line: offset + index + 1, timeUs: null, text }));
    return { total: sourceLines, offset, rows };
  }
  const page: Page<LogRow> = { total: 0, offset, rows: [] };
  const keepMatch = (text: string, line: number) => {
    if (!text.toLowerCase().includes(filter)) return;
    if (page.total++ >= offset && page.rows.length < limit)
      page.rows.push({ line, timeUs: null, text });
  };
  await visitSourceLines(source.path, keepMatch, signal);
  return page;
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
