import type { Device, DeviceGraph, Link } from './graph';

/** A device, and the link by which it hangs on the next device towards the root. */
export interface Dependent {
  device: Device;
  link: Link;
}

/** A device that is down for a reason of its own, or for none that is known, and what follows. */
export interface Chain {
  root: Device;
  /** By id, nearest first: all that cannot come up without the root. Parts and spares are among them. */
  behind: Map<string, Dependent>;
  /** Those of them that somebody wants and that have no defect, and the devices on the way to them. */
  cutOff: Device[];
  /** They come up, but without the root or something behind it. */
  weakened: Dependent[];
}

/** The one walk from the devices that are down to their roots. A device may be behind several. */
export function findChains(graph: DeviceGraph): Chain[] {
  const dependents = dependentsBySupplier(graph);
  const isSeenDown = (device: Device) =>
    device.state !== 'up' &&
    (device.state !== 'unknown' ||
      device.defect !== undefined ||
      (dependents.get(device.id) ?? []).some(({ link }) => link.isAwaited));

  const down = new Set(graph.devices.filter(isSeenDown));
  for (const { id } of down) {
    for (const { device, link } of dependents.get(id) ?? []) if (holds(link)) down.add(device);
  }
  const downSupplierOf = ({ links }: Device) =>
    links
      .map((link) => holds(link) && graph.get(link.supplier))
      .find((one) => one && down.has(one));

  const roots = [...down].filter((device) => hasOwnReason(device) || !downSupplierOf(device));
  const chains = roots.map((root) => chainFrom(root, dependents));
  const explained = new Set(chains.flatMap(({ root, behind }) => [root.id, ...behind.keys()]));
  // What is left waits in a circle, or behind one. Any member of the circle stands for it.
  for (let device of down) {
    if (explained.has(device.id)) continue;
    const seen = new Set<Device>();
    for (; !seen.has(device); device = downSupplierOf(device) || device) seen.add(device);
    const chain = chainFrom(device, dependents);
    for (const id of [device.id, ...chain.behind.keys()]) explained.add(id);
    chains.push(chain);
  }
  return chains.filter(
    ({ root, cutOff, weakened }) => !isSpare(root) || cutOff.length || weakened.length,
  );
}

/** The steps from a device to the chain's root. Empty for the root, and for a device not behind it. */
export function pathToRoot({ behind }: Pick<Chain, 'behind'>, id: string): Dependent[] {
  const path: Dependent[] = [];
  for (let step = behind.get(id); step; step = behind.get(step.link.supplier)) path.push(step);
  return path;
}

function holds({ isOptional, isAwaited }: Link): boolean {
  return !isOptional || isAwaited === true;
}

function hasOwnReason({ state, defect }: Device): boolean {
  return state === 'disabled' || defect !== undefined;
}

function isSpare(device: Device): boolean {
  return device.isSpare ?? device.state === 'disabled';
}

function isWanted(device: Device): boolean {
  return !isSpare(device) && !device.isPart && !device.defect;
}

/** A device that is up has all that it needs, whatever its links say. */
function dependentsBySupplier(graph: DeviceGraph): Map<string, Dependent[]> {
  const dependents = new Map(graph.devices.map(({ id }): [string, Dependent[]] => [id, []]));
  for (const device of graph.devices) {
    if (device.state === 'up') continue;
    for (const link of device.links) dependents.get(link.supplier)?.push({ device, link });
  }
  return dependents;
}

function chainFrom(root: Device, dependents: Map<string, Dependent[]>): Chain {
  const behind = new Map<string, Dependent>();
  const optional = new Map<string, Dependent>();
  const queue = [root];
  for (const supplier of queue) {
    for (const dependent of dependents.get(supplier.id) ?? []) {
      const { device, link } = dependent;
      if (device === root || behind.has(device.id)) continue;
      (holds(link) ? behind : optional).set(device.id, dependent);
      if (holds(link)) queue.push(device);
    }
  }
  const needed = new Set(queue.filter(isWanted).map(({ id }) => id));
  for (const id of needed) needed.add(behind.get(id)?.link.supplier ?? id);
  return {
    root,
    behind,
    cutOff: queue.filter((device) => device !== root && needed.has(device.id) && !device.isPart),
    weakened: [...optional.values()].filter(
      ({ device }) => isWanted(device) && !behind.has(device.id),
    ),
  };
}
