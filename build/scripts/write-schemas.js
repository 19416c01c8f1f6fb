// Writes schemas/, the JSON Schemas for people's own editors, from the zod schemas.
import './register-typescript.js';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format as prettify } from 'prettier';
import { ROOT } from './project.js';

const { DOCUMENT_FORMATS, jsonSchemaOf } = await import('#core/formats/document-formats');

mkdirSync(join(ROOT, 'schemas'), { recursive: true });
for (const format of Object.keys(DOCUMENT_FORMATS)) {
  const text = JSON.stringify(jsonSchemaOf(format));
  const pretty = await prettify(text, { parser: 'json', printWidth: 100 });
  writeFileSync(join(ROOT, 'schemas', `${format}.schema.json`), pretty);
}
