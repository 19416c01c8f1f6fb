import { readdir, readFile, readlink, realpath } from 'node:fs/promises';
import { basename, join } from 'node:path';

export interface PortHolder {
  pid: number;
  command: string;
  /** It has claimed the port, with flock as tio does or with a lock file as minicom does. */
  hasLock: boolean;
}

const LOCK_FOLDER = '/var/lock';

/** The processes that have a port open, as far as /proc shows them to this user. */
export async function findPortHolders(path: string): Promise<PortHolder[]> {
  const device = await realpath(path).catch(() => null);
  if (!device) return [];
  const lockFileOwner = parseInt(await readText(join(LOCK_FOLDER, `LCK..${basename(device)}`)));
  const pids = (await readdir('/proc').catch(() => [])).map(Number).filter(Boolean);
  const holders = await Promise.all(pids.map((pid) => inspect(pid, device, lockFileOwner)));
  return holders.filter((holder) => holder !== null);
}

async function inspect(
  pid: number,
  device: string,
  lockFileOwner: number,
): Promise<PortHolder | null> {
  const folder = `/proc/${pid}`;
  const fds = await readdir(join(folder, 'fd')).catch(() => []);
  const files = await Promise.all(
    fds.map((fd) => readlink(join(folder, 'fd', fd)).catch(() => '')),
  );
  const portFds = fds.filter((_, index) => files[index] === device);
  if (portFds.length === 0) return null;

  const details = await Promise.all(portFds.map((fd) => readText(join(folder, 'fdinfo', fd))));
  const hasLock = pid === lockFileOwner || details.some((text) => /^lock:/m.test(text));
  // The maker of a pseudo-terminal, such as socat, keeps both its ends open but reads only its own.
  const isFarEnd = device.startsWith('/dev/pts/') && files.some((file) => file.endsWith('/ptmx'));
  if (isFarEnd && !hasLock) return null;
  return { pid, command: (await readText(join(folder, 'comm'))).trim(), hasLock };
}

function readText(path: string): Promise<string> {
  return readFile(path, 'utf8').catch(() => '');
}
