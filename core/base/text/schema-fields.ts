import { z } from 'zod';
import { parseBytes } from '../units';

/** Marks a `byteCount` in a JSON Schema. */
export const QUANTITY_TITLE = 'A number, such as 4096, "8M" or "0x1000"';

/** What `byteCount` takes, for the JSON Schemas. Their patterns cannot ignore case. */
const writtenQuantity = z.unknown().meta({
  title: QUANTITY_TITLE,
  type: ['integer', 'string'],
  minimum: 0,
  pattern: String.raw`^\s*(0[xX][\da-fA-F]+|\d+(\.\d+)?)\s*([kKmMgG]([iI]?[bB])?|[bB])?\s*$`,
});

/** A size or address that people may write as 8388608, "8M" or "0x800000". */
export const byteCount = writtenQuantity.transform((value, context) => {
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
