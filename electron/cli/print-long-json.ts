import { jsonText, printPieces } from './output';

/** Prints as `printJson` does, but walks the document's long lists instead of holding their text. */
export function printLongJson(document: Record<string, unknown>): Promise<void> {
  return printPieces(textOf(document));
}

export function* textOf(document: Record<string, unknown>): Generator<string> {
  let separator = '{';
  for (const [key, value] of Object.entries(document)) {
    if (value === undefined) continue;
    yield `${separator}\n  ${JSON.stringify(key)}: `;
    if (isList(value)) yield* textOfList(value);
    else yield indented(value, '  ');
    separator = ',';
  }
  yield '\n}\n';
}

function* textOfList(list: Iterable<unknown>): Generator<string> {
  let separator = '[';
  for (const entry of list) {
    yield `${separator}\n    ${indented(entry, '    ')}`;
    separator = ',';
  }
  yield separator === '[' ? '[]' : '\n  ]';
}

function isList(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

function indented(value: unknown, indentation: string): string {
  return jsonText(value).replaceAll('\n', `\n${indentation}`);
}
