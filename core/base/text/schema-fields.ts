import { z } from 'zod';
import { parseBytes } from '../units';

/** A size or address that people may write as 8388608, "8M" or "0x800000". */
export const byteCount = z.unknown().transform((value, context) => {
  const bytes = typeof value === 'string' ? parseBytes(value) : value;
  if (typeof bytes === 'number' && Number.isSafeInteger(bytes) && bytes >= 0) return bytes;
  const found = value === undefined ? 'nothing' : JSON.stringify(value);
  const message = `expected a size such as 4096, "8M" or "0x1000", found ${found}`;
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
});

/** Files without a version are of the first. */
export function formatVersion(newest: number) {
  const message = `this release reads versions up to ${newest}; update Origen Bench`;
  return z.number().int().min(1).max(newest, message).default(1);
}
