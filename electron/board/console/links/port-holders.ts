import { readdir, readFile, readlink, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode } from '../../../files/file-errors';
import { lockFileOwner } from './lock-file';

export interface PortHolder {
  pid: number;
  command: string;
  /** The process has claimed the port, with flock as tio does or a lock file as minicom does. */
  hasLock: boolean;
}

const WATCH_INTERVAL_MS = 1000;

/**
 * The processes that have a port open, as far as /proc shows them to this user. On a desktop this
 * reads tens of thousands of links, and can take a second.
 */
export async function findPortHolders(path: string): Promise<PortHolder[]> {
  const device = await deviceOf(path);
  return device ? inspectAll(await listProcesses(), device) : [];
}

/** Only the holder that the port's lock file names, which takes no time to find. */
export async function findLockFileHolders(path: string): Promise<PortHolder[]> {
  const device = await deviceOf(path);
  const owner = device && lockFileOwner(device);
  return device && owner ? inspectAll([owner], device) : [];
}

export async function isPseudoTerminal(path: string): Promise<boolean> {
  return /^\/dev\/(?:pts\/|ttys\d)/.test((await deviceOf(path)) ?? '');
}

/**
 * Reports the other processes that hold a port, whenever they change. A lock does not keep `cat`
 * out, and what it reads is lost to us. After a first look at all, only new processes are read.
 * Returns the function that ends the watch.
 */
export function watchPortHolders(
  path: string,
  known: PortHolder[],
  onChange: (holders: PortHolder[]) => void,
): () => void {
  let holderPids = known.map(({ pid }) => pid);
  let lastSeen = new Set<number>();
  /** A process is read twice, since it may not have opened the port yet the first time. */
  let seenTwice: Set<number> | null = null;
  let timer: NodeJS.Timeout | undefined;
  let isEnded = false;

  async function look(): Promise<void> {
    const [device, pids] = await Promise.all([deviceOf(path), listProcesses()]);
    if (!device || pids.length === 0) return;
    const isSuspect = (pid: number) => holderPids.includes(pid) || !seenTwice?.has(pid);
    const suspects = pids.filter((pid) => pid !== process.pid && isSuspect(pid));
    const holders = await inspectAll(suspects, device);
    if (isEnded) return;
    seenTwice = seenTwice ? lastSeen : new Set(pids);
    lastSeen = new Set(pids);
    timer = setTimeout(() => void look(), WATCH_INTERVAL_MS).unref();

    const before = holderPids;
    holderPids = holders.map(({ pid }) => pid);
    if (holderPids.join() !== before.join()) onChange(holders);
  }

  timer = setTimeout(() => void look(), WATCH_INTERVAL_MS).unref();
  return () => {
    isEnded = true;
    clearTimeout(timer);
  };
}

function deviceOf(path: string): Promise<string | null> {
  return realpath(path).catch(() => null);
}

async function listProcesses(): Promise<number[]> {
  return (await readdir('/proc').catch(() => [])).map(Number).filter(Boolean);
}

async function inspectAll(pids: number[], device: string): Promise<PortHolder[]> {
  const owner = lockFileOwner(device);
  const holders = await Promise.all(pids.map((pid) => inspect(pid, device, pid === owner)));
  return holders.filter((holder) => holder !== null);
}

async function inspect(
  pid: number,
  device: string,
  ownsLockFile: boolean,
): Promise<PortHolder | null> {
  const folder = `/proc/${pid}`;
  const holder = async (hasLock: boolean) => {
    return { pid, command: (await readText(join(folder, 'comm'))).trim(), hasLock };
  };
  let fds: string[];
  try {
    fds = await readdir(join(folder, 'fd'));
  } catch (error) {
    // Another user's descriptors are hidden, so the lock file has to be believed.
    return ownsLockFile && errorCode(error) === 'EACCES' ? holder(true) : null;
  }
  const files = await Promise.all(
    fds.map((fd) => readlink(join(folder, 'fd', fd)).catch(() => '')),
  );
  const portFds = fds.filter((_, index) => files[index] === device);
  if (portFds.length === 0) return null;

  const details = await Promise.all(portFds.map((fd) => readText(join(folder, 'fdinfo', fd))));
  const hasLock = ownsLockFile || details.some((text) => /^lock:/m.test(text));
  // The maker of a pseudo-terminal, such as socat, keeps both its ends open but reads only its own.
  const isFarEnd = device.startsWith('/dev/pts/') && files.some((file) => file.endsWith('/ptmx'));
  return isFarEnd && !hasLock ? null : holder(hasLock);
}

function readText(path: string): Promise<string> {
  return readFile(path, 'utf8').catch(() => '');
}
