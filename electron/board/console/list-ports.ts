import { readdir, readFile, realpath } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Port } from '#core/reading/console/status';
import { THIS_SYSTEM } from './links/open-port';

/** What the kernel reports as the type of a UART that it has a name for but did not find. */
const NO_UART = '0';

/** Ports with lasting names come first. Pseudo-terminals are not listed, but can be opened. */
export async function listPorts({ platform, loadBinding } = THIS_SYSTEM): Promise<Port[]> {
  if (platform === 'linux') return listLinuxPorts('/');
  const binding = await loadBinding();
  const ports = await binding.list().catch(() => []);
  return ports.map(({ path: listed, manufacturer, friendlyName }) => {
    // On macOS, tty.NAME is for calls that come in, and waits for a carrier. Terminals use cu.NAME.
    const path = platform === 'darwin' ? listed.replace('/dev/tty.', '/dev/cu.') : listed;
    return { path, device: path, description: friendlyName ?? manufacturer ?? null };
  });
}

/**
 * Reads sysfs, because serialport's own list needs udevadm, which containers lack:
 * https://github.com/serialport/node-serialport/issues/2185
 */
export async function listLinuxPorts(root: string): Promise<Port[]> {
  const lastingNames = await readLastingNames(join(root, 'dev/serial/by-id'));
  const ttyFolder = join(root, 'sys/class/tty');
  const names = new Set([...lastingNames.keys(), ...(await readdir(ttyFolder).catch(() => []))]);
  const ports: Port[] = [];
  for (const name of names) {
    const hardware = await realpath(join(ttyFolder, name, 'device')).catch(() => null);
    const isPresent = hardware && (await readAttribute(join(ttyFolder, name), 'type')) !== NO_UART;
    if (!isPresent && !lastingNames.has(name)) continue;
    const device = join(root, 'dev', name);
    const description = hardware ? await describeUsbAdapter(hardware) : null;
    ports.push({ path: lastingNames.get(name) ?? device, device, description });
  }
  const rank = (port: Port) => (port.path === port.device ? 1 : 0);
  const byName = new Intl.Collator('en', { numeric: true });
  return ports.sort((a, b) => rank(a) - rank(b) || byName.compare(a.path, b.path));
}

async function readLastingNames(folder: string): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  for (const entry of await readdir(folder).catch(() => [])) {
    const device = await realpath(join(folder, entry)).catch(() => null);
    if (device) names.set(basename(device), join(folder, entry));
  }
  return names;
}

/** The USB device is one level above a ttyACM's hardware, and two above a ttyUSB's. */
async function describeUsbAdapter(hardware: string): Promise<string | null> {
  for (const folder of [join(hardware, '..'), join(hardware, '../..')]) {
    const product = await readAttribute(folder, 'product');
    if (product) return `${await readAttribute(folder, 'manufacturer')} ${product}`.trim();
  }
  return null;
}

async function readAttribute(folder: string, name: string): Promise<string> {
  return (await readFile(join(folder, name), 'utf8').catch(() => '')).trim();
}
