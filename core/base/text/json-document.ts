import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import type { z } from 'zod';
import { UserError } from '../errors';
import { formatBytes, MIB } from '../units';

export const MAX_DOCUMENT_BYTES = 16 * MIB;
export const MAX_DOCUMENT_DEPTH = 64;
const MAX_PROBLEMS_SHOWN = 10;

export type JsonPath = (string | number)[];

/** JSON that a person wrote. Comments and trailing commas pass; errors name the line and column. */
export class JsonDocument {
  private readonly text: string;
  private readonly root: Node;

  constructor(
    text: string,
    private readonly fileName: string,
  ) {
    if (text.length > MAX_DOCUMENT_BYTES) {
      throw new UserError(
        `${fileName}: larger than the limit of ${formatBytes(MAX_DOCUMENT_BYTES)}`,
      );
    }
    this.text = text.replace(/^\uFEFF/, '');
    if (!this.text.trim()) throw new UserError(`${fileName}: the file is empty`);
    this.refuseDeepNesting();

    const errors: ParseError[] = [];
    const root = parseTree(this.text, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (first || !root) {
      const cause = first ? splitWords(printParseErrorCode(first.error)) : 'no value';
      throw new UserError(`${this.place(first?.offset ?? 0)}: not valid JSON: ${cause}`);
    }
    this.root = root;
  }

  validate<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const result = schema.safeParse(getNodeValue(this.root), { error: plainMessage });
    if (result.success) return result.data;
    const problems = result.error.issues.slice(0, MAX_PROBLEMS_SHOWN).map((issue) => {
      const unknownKey = issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
      return this.describe([...(issue.path as JsonPath), ...unknownKey], issue.message);
    });
    throw new UserError(problems.join('\n'));
  }

  /** For faults that a schema cannot express. */
  errorAt(path: JsonPath, cause: string): UserError {
    return new UserError(this.describe(path, cause));
  }

  private describe(path: JsonPath, cause: string): string {
    let node: Node | undefined;
    // A missing field has no place of its own, so point at the nearest thing around it.
    for (let length = path.length; !node; length--) {
      node = findNodeAtLocation(this.root, path.slice(0, length));
    }
    const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${part}`));
    const field = parts.join('').replace(/^\./, '');
    return [this.place(node.offset), field, cause].filter(Boolean).join(': ');
  }

  private place(offset: number): string {
    const lines = this.text.slice(0, offset).split(/\r*\n|\r/);
    return `${this.fileName}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
  }

  private refuseDeepNesting(): void {
    let depth = 0;
    const enter = (offset: number) => {
      if (++depth <= MAX_DOCUMENT_DEPTH) return;
      throw new UserError(`${this.place(offset)}: nested more than ${MAX_DOCUMENT_DEPTH} deep`);
    };
    const leave = () => void depth--;
    visit(this.text, {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
    });
  }
}

/** "CommaExpected" → "comma expected" */
function splitWords(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
}

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'this field is required';
  if (issue.code === 'unrecognized_keys') return 'no such field; check its spelling';
  return undefined;
}
