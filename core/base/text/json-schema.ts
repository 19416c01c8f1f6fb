import type { JsonPath } from './json-document';

/** The part of JSON Schema (draft 7) that zod writes for our documents. */
export interface JsonSchema {
  $ref?: string;
  definitions?: Record<string, JsonSchema>;
  title?: string;
  description?: string;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  examples?: unknown[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
}

/** A schema as a list of plain alternatives, each with the description and default around it. */
export function alternativesOf(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  const { $ref, anyOf, oneOf, allOf, ...own } = schema;
  const target = $ref && root.definitions?.[$ref.slice($ref.lastIndexOf('/') + 1)];
  const inner = target ? [target] : (anyOf ?? oneOf ?? allOf);
  if (!inner) return [own];
  return inner.flatMap((one) => alternativesOf(one, root)).map((one) => ({ ...one, ...own }));
}

/**
 * What the schema allows at a path of a document that may be unfinished. Of the alternatives for an
 * object, only those count whose constant fields, such as "op", agree with it.
 */
export function schemasAt(root: JsonSchema, document: unknown, path: JsonPath): JsonSchema[] {
  let schemas = alternativesOf(root, root);
  let value = document;
  for (const part of path) {
    value = fieldOf(value, part);
    schemas = schemas
      .map((schema) => (typeof part === 'number' ? schema.items : fieldOf(schema.properties, part)))
      .flatMap((child) => (child ? alternativesOf(child, root) : []))
      .filter((schema) => agreesWith(schema, value));
  }
  return schemas;
}

/** The field that tells an object from its alternatives, with its value: ["op", "wait"]. */
export function discriminatorOf({ properties = {} }: JsonSchema): [string, unknown] | undefined {
  const found = Object.entries(properties).find(([, field]) => field.const !== undefined);
  return found && [found[0], found[1].const];
}

function agreesWith(schema: JsonSchema, value: unknown): boolean {
  const discriminator = discriminatorOf(schema);
  const written = discriminator && fieldOf(value, discriminator[0]);
  return written === undefined || written === discriminator?.[1];
}

export function fieldOf(value: unknown, key: string | number): unknown {
  const hasField = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
  return hasField ? (value as Record<string | number, unknown>)[key] : undefined;
}
