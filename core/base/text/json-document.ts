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
const MAX_DOCUMENT_DEPTH = 64;
const MAX_PROBLEMS_SHOWN = 10;

export type JsonPath = (string | number)[];

export interface DocumentProblem {
  /** Where it stands in the text, in UTF-16 code units. */
  offset: number;
  length: number;
  message: string;
}

/** The message has a line for each problem, and an editor can mark each in its place. */
export class DocumentError extends UserError {
  constructor(
    message: string,
    readonly problems: DocumentProblem[],
  ) {
    super(message);
  }
}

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
      const { offset = 0, length = 0 } = first ?? {};
      throw this.errorOf([{ offset, length, message: `not valid JSON: ${cause}` }]);
    }
    this.root = root;
  }

  validate<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const result = schema.safeParse(this.content(), { error: plainMessage });
    if (result.success) return result.data;
    const problems = result.error.issues.slice(0, MAX_PROBLEMS_SHOWN).map((issue) => {
      const unknownKey = issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
      return this.problemAt([...(issue.path as JsonPath), ...unknownKey], issue.message);
    });
    throw this.errorOf(problems);
  }

  /** For faults that a schema cannot express. */
  errorAt(path: JsonPath, cause: string): UserError {
    return this.errorOf([this.problemAt(path, cause)]);
  }

  /** "$schema" is for people's editors, and no part of any format. */
  private content(): unknown {
    const value = getNodeValue(this.root) as { $schema?: unknown } | null;
    if (typeof value?.$schema === 'string') delete value.$schema;
    return value;
  }

  private errorOf(problems: DocumentProblem[]): DocumentError {
    const lines = problems.map(({ offset, message }) => `${this.place(offset)}: ${message}`);
    return new DocumentError(lines.join('\n'), problems);
  }

  private problemAt(path: JsonPath, cause: string): DocumentProblem {
    let node: Node | undefined;
    // A missing field has no place of its own, so point at the nearest thing around it.
    for (let length = path.length; !node; length--) {
      node = findNodeAtLocation(this.root, path.slice(0, length));
    }
    const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${part}`));
    const field = parts.join('').replace(/^\./, '');
    const { offset, length } = node;
    return { offset, length, message: field ? `${field}: ${cause}` : cause };
  }

  private place(offset: number): string {
    const lines = this.text.slice(0, offset).split(/\r*\n|\r/);
    return `${this.fileName}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
  }

  private refuseDeepNesting(): void {
    let depth = 0;
    const enter = (offset: number) => {
      if (++depth <= MAX_DOCUMENT_DEPTH) return;
      const message = `nested more than ${MAX_DOCUMENT_DEPTH} deep`;
      throw this.errorOf([{ offset, length: 1, message }]);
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
