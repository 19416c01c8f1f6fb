import { z } from 'zod';
import type { JsonSchema } from '../base/text/json-schema';
import { parseProfile } from './profile/parse';
import { profileSchema } from './profile/schema';
import { parseSequence, sequenceSchema } from './sequence';
import { parseWorkload } from './workload/parse';
import { workloadSchema } from './workload/schema';

/** The documents that people write by hand. */
export const DOCUMENT_FORMATS = {
  workload: { schema: workloadSchema, parse: parseWorkload },
  profile: { schema: profileSchema, parse: parseProfile },
  sequence: { schema: sequenceSchema, parse: parseSequence },
};
export type DocumentFormat = keyof typeof DOCUMENT_FORMATS;

const jsonSchemas: Partial<Record<DocumentFormat, JsonSchema>> = {};

/** What an editor needs to know of a format. Labels and consistency are checked only by `parse`. */
export function jsonSchemaOf(format: DocumentFormat): JsonSchema {
  return (jsonSchemas[format] ??= generateJsonSchema(format));
}

function generateJsonSchema(format: DocumentFormat): JsonSchema {
  // Draft 7 is the newest that every editor knows in full.
  const generated = z.toJSONSchema(DOCUMENT_FORMATS[format].schema, {
    target: 'draft-7',
    io: 'input',
    override({ zodSchema, jsonSchema }) {
      // zod leaves out the default of a field that it transforms, as it does with every size.
      const { def } = zodSchema._zod;
      if (def.type === 'default') jsonSchema.default ??= def.defaultValue;
    },
  });
  const $schema = { type: 'string', description: 'Where an editor finds this schema.' };
  const schema = {
    ...generated,
    title: `Origen Bench ${format}`,
    properties: { $schema, ...generated.properties },
    // Visual Studio Code's keywords for what our reader also takes.
    allowComments: true,
    allowTrailingCommas: true,
  };
  return schema as JsonSchema;
}
