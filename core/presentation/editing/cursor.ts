import { createScanner, getLocation, parse } from 'jsonc-parser';
import type { JsonPath } from '../../base/text/json-document';

/** Where the cursor stands in a document that may be unfinished. */
export interface Cursor {
  /** The string or word under the cursor. It is empty between two of them. */
  from: number;
  to: number;
  isAtKey: boolean;
  /** The path of the value under the cursor, or of the object whose key is under it. */
  path: JsonPath;
  /** As much as can be read of the document, without the word under the cursor. */
  document: unknown;
}

const WORD_START = /^[^\s{}[\],:]/;
const CLOSED_STRING = /^"(?:[^"\\]|\\.)*"$/;

/** Null within a comment. */
export function locateCursor(text: string, offset: number): Cursor | null {
  const word = wordAt(text, offset);
  if (!word) return null;
  const { from, to } = word;
  // A half-typed word would derail the parser.
  const rest = text.slice(0, from) + ' '.repeat(to - from) + text.slice(to);
  const { path, isAtPropertyKey: isAtKey } = getLocation(rest, from);
  return { from, to, isAtKey, path: isAtKey ? path.slice(0, -1) : path, document: parse(rest) };
}

function wordAt(text: string, offset: number): { from: number; to: number } | null {
  const scanner = createScanner(text);
  while (scanner.getPosition() < offset) scanner.scan();
  const [from, to] = [scanner.getTokenOffset(), scanner.getPosition()];
  const token = text.slice(from, to);
  if (token.startsWith('/')) return null;
  if (!WORD_START.test(token)) return { from: offset, to: offset };
  // A string with no closing quote runs to the end of its line, over whatever follows.
  const isUnclosed = token.startsWith('"') && !CLOSED_STRING.test(token);
  return { from, to: isUnclosed ? offset : to };
}
