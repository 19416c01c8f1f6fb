import { realpath } from 'node:fs/promises';
import type { ConsoleTarget } from '#core/formats/target';
import { describeAddress } from '#electron/board/console/links/tcp-link';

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
