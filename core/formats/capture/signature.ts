// Apart from the header's schema, so that a log is read without loading zod.
import { MIB } from '../../base/units';

export const CAPTURE_FORMAT = 'origen-bench-capture';
export const CAPTURE_VERSION = 1;
/** The header holds a whole workload and profile. */
export const MAX_CAPTURE_LINE_LENGTH = 64 * MIB;

const FORMAT_FIELD = `"format":"${CAPTURE_FORMAT}"`;
const HEADER_START = `{${FORMAT_FIELD}`;

/** True also for a capture that was cut short within its first few bytes. */
export function looksLikeCapture(head: string): boolean {
  const [firstLine = ''] = head.trimStart().split('\n', 1);
  const text = firstLine.replace(/\s/g, '');
  if (!text.startsWith('{')) return false;
  return text.includes(FORMAT_FIELD) || (text.length > 1 && HEADER_START.startsWith(text));
}
