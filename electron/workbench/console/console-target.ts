import { realpath } from 'node:fs/promises';
import { UserError } from '#core/errors';
import { parseTarget, type TargetOf } from '#core/target';
import { describeAddress } from '#electron/board/console/links/tcp-link';

export type ConsoleTarget = TargetOf<'sim' | 'serial' | 'tcp'>;

/** As a target, but any path stands for a port. */
export function parseConsoleTarget(address: string): ConsoleTarget {
  const target = parseTarget(/^\.{0,2}\//.test(address) ? `serial:${address}` : address);
  if (target.kind !== 'ssh') return target;
  throw new UserError('ssh is not a console. Give a port, tcp://host:port or sim.');
}

/** The one spelling under which a console is shown and remembered. */
export function addressOf(target: ConsoleTarget): string {
  if (target.kind === 'sim') return 'sim';
  return target.kind === 'serial' ? target.path : describeAddress(target);
}

/** A port can have several names: /dev/ttyUSB0, and a link to it in /dev/serial/by-id. */
export async function isSamePort(one: string, other: string): Promise<boolean> {
  const resolved = (address: string) => realpath(address).catch(() => address);
  return one === other || (await resolved(one)) === (await resolved(other));
}
