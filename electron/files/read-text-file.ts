import { MAX_DOCUMENT_BYTES } from '#core/base/text/json-document';
import { readText } from './read-text';

/** The text of a workload or profile, as any editor may have saved it. */
export async function readTextFile(path: string): Promise<string> {
  const pieces: string[] = [];
  await readText(path, { maxBytes: MAX_DOCUMENT_BYTES }, (text) => void pieces.push(text));
  return pieces.join('').replace(/^\uFEFF/, '');
}
