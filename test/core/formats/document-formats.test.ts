import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { parse as parseJsonc } from 'jsonc-parser';
import { describe, expect, test } from 'vitest';
import { withReadableQuantities } from '#core/base/text/quantities';
import { DOCUMENT_FORMATS, jsonSchemaOf } from '#core/formats/document-formats';
import { ROOT } from '#test/support/cli';

const SHIPPED_FOLDERS = { workload: 'board-profiles/workloads', profile: 'board-profiles' };
const textOf = (...parts) => readFileSync(join(ROOT, ...parts), 'utf8');

function shippedTexts(format) {
  const folder = SHIPPED_FOLDERS[format];
  const names = folder ? readdirSync(join(ROOT, folder)) : [];
  return names.filter((name) => name.endsWith('.json')).map((name) => textOf(folder, name));
}

describe.each(Object.entries(DOCUMENT_FORMATS))('a %s', (format, { parse }) => {
  const stored = textOf('test/fixtures/formats/version-1', `${format}.json`);
  const schema = jsonSchemaOf(format);

  test('has a published schema that is fresh; if not, run "npm run schemas"', () => {
    expect(JSON.parse(textOf('schemas', `${format}.schema.json`))).toEqual(schema);
  });

  test('passes that schema in an independent validator, unless a field is misspelt', () => {
    const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema);
    for (const text of [stored, ...shippedTexts(format)]) {
      validate({ $schema: 'any.json', ...parseJsonc(text) });
      expect(validate.errors).toBeNull();
    }
    expect(validate({ ...JSON.parse(stored), nmae: 'x' })).toBe(false);
  });

  test('may name its schema, which changes nothing', () => {
    expect(parse(stored.replace('{', '{ "$schema": "any.json",'))).toEqual(parse(stored));
  });

  test('means the same with its addresses in hex and its sizes in units', () => {
    for (const text of [stored, ...shippedTexts(format)]) {
      const plain = JSON.stringify(parse(text));
      expect(parse(withReadableQuantities(plain, schema))).toEqual(parse(text));
    }
  });
});

test.each(Object.keys(SHIPPED_FOLDERS))(
  'no shipped %s has a long plain size or address',
  (format) => {
    for (const text of shippedTexts(format)) {
      expect(text).toBe(withReadableQuantities(text, jsonSchemaOf(format)));
    }
  },
);

test('only sizes and addresses are rewritten, and comments stay', () => {
  const profileOf = (base, bytes) =>
    `{ "memory": { "base": ${base}, /* RAM */ "bytes": ${bytes} }, "console": { "baud": 115200 } }`;
  expect(withReadableQuantities(profileOf(2 ** 30, 2047 * 2 ** 20), jsonSchemaOf('profile'))).toBe(
    profileOf('"0x40000000"', '"2047M"'),
  );
});
