import type { TargetOf } from '#core/formats/target';
import { ConsoleSession, type SessionOptions } from './console-session';
import { serialLink } from './links/serial-link';
import { describeAddress, tcpLink } from './links/tcp-link';

export interface OpenConsoleOptions extends Omit<SessionOptions, 'name' | 'openLink'> {
  target: TargetOf<'serial' | 'tcp'>;
}

/** Subscribe as soon as this resolves, and no byte is missed. */
export async function openConsole({
  target,
  ...options
}: OpenConsoleOptions): Promise<ConsoleSession> {
  const hasChosenSettings = Object.values(options.settings ?? {}).some(Boolean);
  const source =
    target.kind === 'serial'
      ? { name: target.path, openLink: serialLink(target.path) }
      : { name: describeAddress(target), openLink: tcpLink(target, hasChosenSettings) };
  const session = new ConsoleSession({ ...options, ...source });
  await session.connect();
  return session;
}
