import { getLocation, parse } from 'jsonc-parser';
import { discriminatorOf, fieldOf, schemasAt } from '../../base/text/json-schema';
import { isSizeField } from '../../base/text/quantities';
import { byteCount, QUANTITY_TITLE } from '../../base/text/schema-fields';
import { bytesToPages, formatBytes, formatCount, formatHex } from '../../base/units';
import { jsonSchemaOf, type DocumentFormat } from '../../formats/document-formats';

/** What there is to say of the field at an offset: its meaning, its value's size, its default. */
export function helpAt(format: DocumentFormat, text: string, offset: number): string[] {
  const { path, previousNode } = getLocation(text, offset);
  const key = path.at(-1);
  if (!previousNode || key === undefined) return [];
  const root = jsonSchemaOf(format);
  const document: unknown = parse(text);

  const [parent] = schemasAt(root, document, path.slice(0, -1));
  const isKindOfParent = parent && discriminatorOf(parent)?.[0] === key;
  const schema = isKindOfParent ? parent : schemasAt(root, document, path)[0];
  if (!schema) return [];

  const describe = (value: unknown) => {
    const quantity = schema.title === QUANTITY_TITLE ? byteCount.safeParse(value).data : undefined;
    if (quantity === undefined) return undefined;
    return isSizeField(key) ? describeSize(quantity) : formatHex(quantity);
  };
  const lines = [
    schema.description,
    describe(path.reduce(fieldOf, document)),
    schema.default !== undefined &&
      `Default: ${describe(schema.default) ?? JSON.stringify(schema.default)}`,
  ];
  return lines.filter((line) => typeof line === 'string');
}

function describeSize(bytes: number): string {
  const pages = formatCount(bytesToPages(bytes), 'page');
  return `${formatBytes(bytes)} (${formatCount(bytes, 'byte')}, ${pages})`;
}
