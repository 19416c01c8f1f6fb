import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { UserError } from '#core/base/errors';

export function canAsk(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

export async function ask(question: string, { hidden = false } = {}): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const output = hidden ? nowhere : process.stderr;
  const reader = createInterface({ input: process.stdin, output, terminal: true });
  if (hidden) process.stderr.write(question);
  try {
    return await new Promise<string>((resolve, reject) => {
      reader.once('close', () => reject(new UserError('Cancelled.', 'cancelled')));
      reader.question(question).then(resolve, reject);
    });
  } finally {
    reader.close();
    if (hidden) process.stderr.write('\n');
  }
}
