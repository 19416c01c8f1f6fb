import { execFile } from 'node:child_process';
import type { LineSettings } from '#core/formats/line-settings';
import { ConsoleError } from '#core/reading/console/status';
import { loadBinding, type SerialBinding, type OpenPort } from './binding';
import { findPortHolders, type PortHolder } from './port-holders';
import { explainOpenFailure } from './port-problems';

const STTY_TIMEOUT_MS = 5000;

/** What a serial link needs of the computer. Tests give it adapters and systems that they lack. */
export interface SerialSystem {
  platform: NodeJS.Platform;
  loadBinding: () => Promise<SerialBinding>;
  findPortHolders: (path: string) => Promise<PortHolder[]>;
}

export const THIS_SYSTEM: SerialSystem = {
  platform: process.platform,
  loadBinding,
  findPortHolders,
};

/** The port opens with DTR and RTS raised, on every system. */
export async function openPort(
  path: string,
  settings: LineSettings,
  system: SerialSystem,
): Promise<OpenPort> {
  const binding = await system.loadBinding();
  const isWindows = system.platform === 'win32';
  const rtscts = settings.flowControl === 'hardware';
  let port: OpenPort;
  try {
    port = await binding.open({
      path,
      baudRate: settings.baud,
      dataBits: settings.dataBits,
      parity: settings.parity,
      stopBits: settings.stopBits,
      rtscts,
      xon: settings.flowControl === 'software',
      xoff: settings.flowControl === 'software',
      // On Windows this raises DTR on opening. On Unix, false leaves the flag as it was.
      hupcl: isWindows,
    });
  } catch (error) {
    throw new ConsoleError(await explainOpenFailure(path, error, system.findPortHolders));
  }
  // On Windows serialport opens with RTS low. A virtual port may have no lines to set.
  if (isWindows && !rtscts) await port.set({ dtr: true, rts: true, brk: false }).catch(() => {});
  return port;
}

/**
 * Clears the port's HUPCL flag, which serialport can only set. With it, closing the port drops DTR
 * and RTS, and a board whose reset is wired to either restarts. Without stty, the flag stays.
 */
export function keepLinesUpOnClose(path: string, { platform }: SerialSystem): Promise<void> {
  if (platform === 'win32') return Promise.resolve();
  const words = [platform === 'linux' ? '-F' : '-f', path, '-hupcl'];
  return new Promise((resolve) => {
    execFile('stty', words, { timeout: STTY_TIMEOUT_MS }, () => resolve());
  });
}
