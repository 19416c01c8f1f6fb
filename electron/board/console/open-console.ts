import { realpath } from 'node:fs/promises';
import { consoleAddress, type TargetOf } from '#core/formats/target';
import { ConsoleSession, type SessionOptions } from './console-session';
import { serialLink } from './links/serial-link';
import { tcpLink } from './links/tcp-link';

export interface OpenConsoleOptions extends Omit<SessionOptions, 'name' | 'openLink'> {
  target: TargetOf<'serial' | 'tcp'>;
}

/** Subscribe as soon as this resolves, and no byte is missed. */
export async function openConsole({
  target,
  ...options
}: OpenConsoleOptions): Promise<ConsoleSession> {
  const hasChosenSettings = Object.values(options.settings ?? {}).some(Boolean);
  const openLink =
    target.kind === 'serial' ? serialLink(target.path) : tcpLink(target, hasChosenSettings);
  const session = new ConsoleSession({ ...options, name: consoleAddress(target), openLink });
  await session.connect();
  return session;
}

/** A port can have several names: /dev/ttyUSB0, and a link to it in /dev/serial/by-id. */
export async function isSamePort(one: string, other: string): Promise<boolean> {
  const resolved = (address: string) => realpath(address).catch(() => address);
  return (await resolved(one)) === (await resolved(other));
}
