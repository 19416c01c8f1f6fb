import { describe, onTestFinished } from 'vitest';
import { openConsole } from '#electron/board/console/open-console';
import { hasPty, NO_PTY_REASON } from '#test/support/pty';

export function describeWithPty(name, tests) {
  describe.skipIf(!hasPty)(hasPty ? name : `${name} (${NO_PTY_REASON})`, tests);
}

/** Opens a console for the running test, and keeps all that it receives. */
export async function attach(pathOrTarget, options = {}) {
  const isPath = typeof pathOrTarget === 'string';
  const target = isPath ? { kind: 'serial', path: pathOrTarget } : pathOrTarget;
  const session = await openConsole({ target, ...options });
  onTestFinished(() => session.close());
  const chunks = [];
  session.onData((bytes) => chunks.push(bytes));
  const received = () => Buffer.concat(chunks);
  return { session, received, text: () => received().toString() };
}
