import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import type { z } from 'zod';
import { messageOf } from '#core/base/errors';
import { JsonDocument } from '#core/base/text/json-document';
import { readTextFile } from '../../files/read-text-file';

/**
 * Reads one of the workbench's own files, or gives the schema's defaults. A file that cannot be
 * understood is copied aside before anything overwrites it.
 */
export async function readOrSetAside<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
  onProblem: (message: string) => void,
): Promise<z.output<Schema>> {
  if (!existsSync(path)) return schema.parse({});
  try {
    return new JsonDocument(await readTextFile(path), path).validate(schema);
  } catch (error) {
    const kept = await setAside(path).then(
      (copy) => ` The file is kept in ${copy}.`,
      () => '',
    );
    onProblem(`${messageOf(error)}\nThe defaults are in use.${kept}`);
    return schema.parse({});
  }
}

/** The copy is named after its content, so reading the same file again makes no second one. */
async function setAside(path: string): Promise<string> {
  const bytes = await readFile(path);
  const copy = `${path}.${createHash('sha256').update(bytes).digest('hex').slice(0, 8)}.unreadable`;
  await writeFile(copy, bytes);
  return copy;
}
