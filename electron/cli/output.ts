import { fstatSync, writeFileSync } from 'node:fs';
import { escapeControlsInJson, replaceControls } from '#core/base/text/control-characters';
import { tableLines } from '#core/base/text/layout';
import { KIB } from '#core/base/units';
import { errorCode, fileError } from '../files/file-errors';

export const EXIT_CHECK_FAILED = 1;
export const EXIT_IMPOSSIBLE = 2;

const WRITE_CHARACTERS = 32 * KIB;

/** Tells of each failed write to standard output. The command still finishes and tidies the board. */
export function watchStandardOutput(onFailure: (error: Error) => void): void {
  const { stdout, stderr } = process;
  if (fstatSync(stdout.fd).isFile()) {
    // Node takes a short write to a file for a whole one, and so would miss a disk that fills.
    stdout._write = (chunk: Buffer, _encoding, done) => {
      try {
        writeFileSync(stdout.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  }
  stdout.on('error', (error) => {
    // A reader such as `head` may stop early.
    if (errorCode(error) !== 'EPIPE') onFailure(fileError('write', 'standard output', error));
  });
  // A note that cannot be printed changes no result.
  stderr.on('error', () => undefined);
}

/** Text from a board or a file must not steer the user's terminal, so all output passes here. */
export function print(text = ''): void {
  process.stdout.write(`${replaceControls(text)}\n`);
}

export function printLines(lines: Iterable<string>): void {
  for (const line of lines) print(line);
}

/** For people only: with --json, standard output holds one document and nothing else. */
export function printNote(text: string): void {
  process.stderr.write(`${replaceControls(text)}\n`);
}

export function jsonText(document: unknown): string {
  return escapeControlsInJson(JSON.stringify(document, null, 2));
}

export function printJson(document: unknown): void {
  print(jsonText(document));
}

/** For output of any length. It waits for a slow reader, and stops when the reader has gone. */
export async function printPieces(pieces: Iterable<string>, ending = ''): Promise<void> {
  const write = (text: string) =>
    new Promise<unknown>((resolve) => process.stdout.write(replaceControls(text), resolve));
  let pending = '';
  for (const piece of pieces) {
    pending += piece + ending;
    if (pending.length < WRITE_CHARACTERS) continue;
    const error = await write(pending);
    if (error) return;
    pending = '';
  }
  await write(pending);
}

export function printTable(headings: string[], rows: string[][]): void {
  printLines(tableLines(headings, () => rows));
}
