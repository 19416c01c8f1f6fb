import { applyEdits, parse, visit, type Edit } from 'jsonc-parser';
import { formatHex, GIB, KIB, MIB } from '../units';
import { schemasAt, type JsonSchema } from './json-schema';
import { QUANTITY_TITLE } from './schema-fields';

/** Anyone reads 4096 at a glance. */
const SMALLEST_REWRITTEN = 10_000;
/** The other quantities are addresses, offsets, and the values of registers and pixels. */
const SIZE_FIELD = /bytes$|^stride$/i;
const UNITS = Object.entries({ G: GIB, M: MIB, K: KIB });

/** 100663296 → "96M"; 3110400 → "3037.5K". Null where no unit says it exactly and briefly. */
function exactSize(bytes: number): string | null {
  const [suffix, unitBytes] = UNITS.find(([, size]) => bytes % size === 0) ?? ['K', KIB];
  return bytes % (KIB / 2) === 0 ? `${bytes / unitBytes}${suffix}` : null;
}

export function isSizeField(name: string | number | undefined): boolean {
  return SIZE_FIELD.test(String(name));
}

/** Writes a document's addresses in hex and its sizes with units. Its meaning and layout stay. */
export function withReadableQuantities(text: string, schema: JsonSchema): string {
  const document: unknown = parse(text);
  const edits: Edit[] = [];
  visit(text, {
    onLiteralValue(value: number, offset, length, _line, _column, pathOf) {
      if (!Number.isSafeInteger(value) || value < SMALLEST_REWRITTEN) return;
      const path = pathOf();
      if (!schemasAt(schema, document, path).some(({ title }) => title === QUANTITY_TITLE)) return;
      const written = isSizeField(path.at(-1)) ? exactSize(value) : formatHex(value);
      if (written) edits.push({ offset, length, content: `"${written}"` });
    },
  });
  return applyEdits(text, edits);
}
