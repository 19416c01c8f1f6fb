import {
  alternativesOf,
  discriminatorOf,
  fieldOf,
  schemasAt,
  type JsonSchema,
} from '../../base/text/json-schema';
import { QUANTITY_TITLE } from '../../base/text/schema-fields';
import { jsonSchemaOf, type DocumentFormat } from '../../formats/document-formats';
import { locateCursor, type Cursor } from './cursor';
import { labelsBefore } from './workload-labels';

/** Marks a place in a template at which the user types next. */
export const BLANK = '${}';

export interface Suggestion {
  label: string;
  /** The JSON that takes the place of the word under the cursor. It may hold blanks. */
  template: string;
  isRequired?: boolean;
  description?: string;
}

export interface Completion {
  from: number;
  to: number;
  suggestions: Suggestion[];
}

/** The fields, values or whole steps that may stand at the cursor. */
export function completeAt(
  format: DocumentFormat,
  text: string,
  offset: number,
): Completion | null {
  const cursor = locateCursor(text, offset);
  if (!cursor) return null;
  const root = jsonSchemaOf(format);
  const { from, to, isAtKey } = cursor;
  const suggestions = isAtKey
    ? suggestKeys(root, cursor, /^\s*:/.test(text.slice(to)))
    : suggestValues(root, cursor);
  if (format === 'workload' && !isAtKey) {
    suggestions.push(...labelsBefore(cursor.document, cursor.path).map((label) => literal(label)));
  }
  const byLabel = new Map(suggestions.map((suggestion) => [suggestion.label, suggestion]));
  return { from, to, suggestions: [...byLabel.values()] };
}

function suggestKeys(
  root: JsonSchema,
  { document, path }: Cursor,
  hasValue: boolean,
): Suggestion[] {
  const object = path.reduce(fieldOf, document);
  const schemas = schemasAt(root, document, path);
  // Which fields a step has is open until it has its "op".
  const deciding = schemas.length > 1 ? discriminatorOf(schemas[0]!)?.[0] : undefined;
  return schemas.flatMap(({ properties = {}, required = [] }) =>
    Object.entries(properties)
      .filter(([key]) => fieldOf(object, key) === undefined && key === (deciding ?? key))
      .map(([key, field]) => ({
        label: key,
        template: hasValue ? `"${key}"` : `"${key}": ${blankFor(field, root)}`,
        isRequired: required.includes(key),
        description: field.description,
      })),
  );
}

function suggestValues(root: JsonSchema, { document, path }: Cursor): Suggestion[] {
  const key = path.at(-1);
  const parents = schemasAt(root, document, path.slice(0, -1));
  const kinds = parents.flatMap((parent) => {
    const [field, value] = discriminatorOf(parent) ?? [];
    return field !== undefined && field === key ? [literal(value, parent.description)] : [];
  });
  if (kinds.length) return kinds;

  return schemasAt(root, document, path).flatMap((schema) => {
    if (schema.properties) return [suggestObject(schema, root)];
    const values = [
      ...(schema.enum ?? []),
      ...(schema.type === 'boolean' ? [true, false] : []),
      ...(schema.type === 'null' ? [null] : []),
    ];
    return values.map((value) => literal(value));
  });
}

/** An object with its required fields, such as a whole step. */
function suggestObject(schema: JsonSchema, root: JsonSchema): Suggestion {
  const { properties = {}, required = [], description } = schema;
  const [deciding, kind] = discriminatorOf(schema) ?? [];
  const fields = required.map((key) => {
    const value = key === deciding ? JSON.stringify(kind) : blankFor(properties[key] ?? {}, root);
    return `"${key}": ${value}`;
  });
  const label = typeof kind === 'string' ? kind : `{ ${required.join(', ')} }`;
  return { label, template: `{ ${fields.join(', ') || BLANK} }`, description };
}

function blankFor(field: JsonSchema, root: JsonSchema): string {
  const [{ type, title } = {}] = alternativesOf(field, root);
  if (type === 'string' || title === QUANTITY_TITLE) return `"${BLANK}"`;
  if (type === 'array') return `[${BLANK}]`;
  return type === 'object' ? `{ ${BLANK} }` : BLANK;
}

function literal(value: unknown, description?: string): Suggestion {
  return { label: String(value), template: JSON.stringify(value), description };
}
