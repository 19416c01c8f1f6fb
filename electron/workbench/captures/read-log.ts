import type { LogRow } from '#core/presentation/api/capture-calls';
import { pageOf, type Page } from '#core/presentation/queries/define';
import { reportsError } from '#core/reading/messages/judge-line';
import { readSourceLines } from '../import/import-file';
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

/** A filter looks only at the lines that are kept. */
export async function readLog(
  capture: OpenCapture,
  request: LogRequest,
  signal: AbortSignal,
): Promise<Page<LogRow>> {
  const { offset, limit } = request;
  const filter = request.filter.toLowerCase();
  if (staysInFile(capture) && !filter) {
    const lines = await readSourceLines(capture.source.path, offset + 1, limit, signal);
    const rows = lines.map((text, index) => ({ line: offset + index + 1, timeUs: null, text }));
    return { total: capture.sourceLines, offset, rows };
  }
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
