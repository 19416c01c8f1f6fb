/** The lines that travel to and from the agent. probe/README.md describes them. */

export interface Message {
  /** 0 for one that is never sent again. */
  number: number;
  kind: string;
  values: number[];
  text: Buffer;
}

export const UNNUMBERED = 0;

/** With the longest header and the checksum, a line stays within a UART shell's 255 characters. */
const MAX_ESCAPED_TEXT = 120;
const ESCAPE_LENGTH = 3;
const MESSAGE = /(@([\da-f]+) ([a-z]+)((?: [\da-f]+)*)(?: :([^*@]*))?)\*([\da-f]{8})/g;

/** FNV-1a */
export function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Escapes text, in parts that each fit a line. There is always at least one. */
export function escapeInParts(text: string): string[] {
  const parts: string[] = [];
  let part = '';
  for (const character of Buffer.from(text).toString('latin1')) {
    if (part.length + ESCAPE_LENGTH > MAX_ESCAPED_TEXT) {
      parts.push(part);
      part = '';
    }
    const isPlain = /[ -}]/.test(character) && !/[%*@#[<]/.test(character);
    const escaped = `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
    part += isPlain ? character.replace(' ', '~') : escaped;
  }
  return [...parts, part];
}

function unescape(text: string): Buffer {
  const bytes = text
    .replaceAll('~', ' ')
    .replace(/%(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(bytes, 'latin1');
}

export interface Request {
  op: string;
  /** Whole numbers. A negative one reaches the agent as a 32-bit int. */
  values: number[];
  escapedText: string;
}

/** A request starts with "#", so a shell that gets it after the agent has gone ignores it. */
export function formatRequest(number: number, acknowledged: number, request: Request): string {
  const hex = (value: number) => (value < 0 ? value >>> 0 : value).toString(16);
  const words = [hex(number), hex(acknowledged), request.op, ...request.values.map(hex)];
  if (request.escapedText) words.push(`:${request.escapedText}`);
  const body = `#${words.join(' ')}`;
  return `${body}*${checksum(body)}`;
}

/** The intact messages in a line, which may also hold echoes, noise and kernel messages. */
export function* parseMessages(line: string): Generator<Message> {
  for (const match of line.matchAll(MESSAGE)) {
    const [, body = '', number = '', kind = '', values = '', text = '', sum] = match;
    if (checksum(body) !== sum) continue;
    const words = values.split(' ').slice(1);
    yield {
      number: parseInt(number, 16),
      kind,
      values: words.map((word) => parseInt(word, 16)),
      text: unescape(text),
    };
  }
}
