import { listNames, sentences } from '../../base/text/wording';
import type { SupplyKind } from '../../reading/device-tree/references';
import type { DeviceTree } from '../../reading/device-tree/tree';
import { GAVE_UP_WAITING } from '../../reading/messages/known/devices';
import { readLookup, type Lookup } from '../../reading/messages/lookups';
import { ABSENT_ERRORS, type DriverProbe } from '../boot/driver-probes';
import type { Quote } from '../evidence/quote';
import { findChains } from './chains';
import type { Defect, Device, DeviceGraph } from './graph';
import { roleOfName } from './roles';

/** What one boot said of the devices that did not come up. */
export interface LoggedDevices {
  /** Those that failed, or were left waiting. */
  probes: DriverProbe[];
  /** By device: the lines which show that it raised an interrupt that no CPU took. */
  lostInterrupts: Map<string, Quote[]>;
}

/** fw_devlink names a supplier by its node until that has a device, and then by the device. */
const SUPPLIER = /wait for supplier (\S+)|\bsupplier (\S+) not ready/;
const COMPONENT = /(\S+): failed to bind (\S+) \(ops /;
/** A node of one of these names, and all below it, belongs to the device above. */
const PART = /^(?:(?:voltage-)?regulators|clocks|ports?|nvmem-layout)(?:@|$)/;
const PLAIN_BUS = /^(?:soc|bus|axi|ahb|apb|amba)(?:@|$)/;
/** The suppliers for which the kernel stops waiting, with the usual one first. */
const GIVEN_UP: SupplyKind[] = ['power-domain', 'iommu', 'pins'];
/** A probe that fails with another error got over its lookups, which were then of optional things. */
const LOOKUP_ERRORS = [...ABSENT_ERRORS, 'ENOENT', 'EINVAL', 'ENODATA', 'EPERM', 'EPROBE_DEFER'];
const NAME_LISTS: Partial<Record<SupplyKind, string>> = {
  clock: 'clock-names',
  phy: 'phy-names',
  reset: 'reset-names',
  interrupt: 'interrupt-names',
};

/** Puts a boot's facts into the graph of its tree, or into an empty one, which then holds only them. */
export function addLog(graph: DeviceGraph, logged: LoggedDevices, tree?: DeviceTree): void {
  const { probes, lostInterrupts } = logged;
  // Nodes come first, so that a device's name finds the node that another line gives.
  const suppliers = probes.map(({ quote }) => SUPPLIER.exec(quote.text)?.slice(1).find(Boolean));
  for (const path of suppliers) if (path?.startsWith('/')) addNode(graph, path);

  const devices = new Map<Device, DriverProbe>();
  for (const [index, probe] of probes.entries()) {
    const device = deviceNamed(graph, probe.device);
    device.state = probe.outcome === 'failed' ? 'failed' : 'waiting';
    device.evidence = linesOf(probe);
    devices.set(device, probe);
    const supplier = suppliers[index];
    if (supplier) awaits(graph, device, deviceNamed(graph, supplier));
    for (const { text } of device.evidence) {
      const [, master, component] = COMPONENT.exec(text) ?? [];
      if (master && component)
        awaits(graph, deviceNamed(graph, master), deviceNamed(graph, component));
    }
  }
  for (const [name, evidence] of lostInterrupts) {
    const device = deviceNamed(graph, name);
    Object.assign(device, { state: 'failed', evidence, defect: lostInterrupt(device) });
  }
  followUnnamedSuppliers(graph, unexplained(graph, devices));
  addDefects(unexplained(graph, devices), tree);
}

/** A device by the kernel's name for it. Buses are renumbered and nodes renamed, but addresses stay. */
export function findDevice(graph: DeviceGraph, name: string): Device | undefined {
  const exact = graph.find(name);
  const address = /^(?:([\da-f]{5,})\.[^.:]+|\d+-0*([\da-f]{1,4}))$/
    .exec(name)
    ?.slice(1)
    .find(Boolean);
  if (exact || !address) return exact;
  const parent = /^\d+-/.test(name) ? /i2c[^/]*\/[^/]+$/ : /^\//;
  const alike = graph.devices.filter(
    ({ id, isPart }) => !isPart && id.endsWith(`@${address}`) && parent.test(id),
  );
  return alike.length === 1 ? alike[0] : undefined;
}

function deviceNamed(graph: DeviceGraph, name: string): Device {
  return findDevice(graph, name) ?? graph.add(name);
}

/** Without a tree, only a path's words tell a device from its parts, such as a PMIC's regulators. */
function addNode(graph: DeviceGraph, path: string): void {
  if (graph.get(path)) return;
  const names = path.split('/').slice(1);
  const name = names.at(-1) ?? path;
  const isInDevice = names.slice(0, -1).some((one) => one.includes('@') && !PLAIN_BUS.test(one));
  const isPart = isInDevice && (!name.includes('@') || names.some((one) => PART.test(one)));
  graph.add(
    path,
    isPart ? { name, isPart, isSpare: true, role: 'other' } : { name, role: roleOfName(name) },
  );
  if (!isInDevice) return;
  const parent = path.slice(0, path.lastIndexOf('/'));
  addNode(graph, parent);
  graph.link(path, { supplier: parent, kind: 'parent' });
}

function awaits(graph: DeviceGraph, consumer: Device, supplier: Device): void {
  const kind = consumer.links.find((link) => link.supplier === supplier.id)?.kind ?? 'other';
  graph.link(consumer.id, { supplier: supplier.id, kind, isAwaited: true });
  // A part that is awaited shows that its device has not made it.
  const parent = supplier.isPart && supplier.links.find((link) => link.kind === 'parent');
  if (parent) awaits(graph, supplier, graph.get(parent.supplier)!);
}

function linesOf({ reasons, quote }: DriverProbe): Quote[] {
  return [...reasons, quote];
}

function wasGivenUp(probe: DriverProbe): boolean {
  return linesOf(probe).some(({ text }) => GAVE_UP_WAITING.test(text));
}

function lookupOf(probe: DriverProbe): Lookup | undefined {
  if (!LOOKUP_ERRORS.includes(probe.error ?? '')) return undefined;
  const lookups = linesOf(probe).flatMap(({ text }) => readLookup(text) ?? []);
  return lookups.find(({ name }) => name) ?? lookups[0];
}

/** Those that are not behind another device that is down. */
function unexplained(
  graph: DeviceGraph,
  devices: Map<Device, DriverProbe>,
): [Device, DriverProbe][] {
  const behind = new Set(findChains(graph).flatMap((chain) => [...chain.behind.keys()]));
  return [...devices].filter(([{ id, defect }]) => !behind.has(id) && !defect);
}

/** Where the log says only what sort of supplier is missing, the tree may have only one of that sort. */
function followUnnamedSuppliers(graph: DeviceGraph, devices: [Device, DriverProbe][]): void {
  for (const [device, probe] of devices) {
    const lookup = probe.outcome === 'pending' ? lookupOf(probe) : undefined;
    const kinds = wasGivenUp(probe) ? GIVEN_UP : [lookup?.kind];
    const suspects = kinds
      .map((kind) =>
        device.links.filter(
          (link) => link.kind === kind && graph.get(link.supplier)?.state !== 'up',
        ),
      )
      .find((links) => links.length > 0);
    if (suspects?.length === 1) awaits(graph, device, graph.get(suspects[0]!.supplier)!);
  }
}

function addDefects(devices: [Device, DriverProbe][], tree: DeviceTree | undefined): void {
  const givenUp = devices.filter(([, probe]) => wasGivenUp(probe));
  for (const [device, probe] of devices) {
    if (wasGivenUp(probe)) device.defect = unnamedSupplier(givenUp);
    else if (probe.outcome === 'failed') device.defect = failedProbe(device, probe, tree);
  }
}

/** The kernel gives up on all of them at once, and they mostly share the supplier. */
function unnamedSupplier(devices: [Device, DriverProbe][]): Defect {
  const hasFailure = devices.some(([, { outcome }]) => outcome === 'failed');
  return {
    kind: 'probe.pending',
    subject: devices
      .map(([{ id }]) => id)
      .sort()
      .join(', '),
    title: 'A supplier never appeared',
    explanation:
      'The kernel stopped waiting for a power domain, an IOMMU or a pin controller that has no ' +
      'driver, and does not say which. A device cannot probe without its power domain.',
    confidence: 'likely',
    ...(hasFailure && { severityAlone: 'error' }),
    actions: [
      "Check that the supplier's node is enabled, and its driver built in. `analyze --dtb FILE` " +
        'names the supplier.',
      'If its driver is a module, load it sooner, or raise deferred_probe_timeout=.',
    ],
  };
}

function failedProbe(
  { id, name }: Device,
  probe: DriverProbe,
  tree: DeviceTree | undefined,
): Defect {
  const { error, reasons, quote } = probe;
  const what = COMPONENT.test(quote.text)
    ? `${name} could not be bound`
    : `The probe of ${name} failed`;
  const goesOn = `The kernel goes on without this device${error ? ` (${error})` : ''}.`;
  const common = {
    kind: 'probe.failed',
    confidence: 'likely',
    ...(ABSENT_ERRORS.includes(error ?? '') && { severityAlone: 'info' as const }),
  } as const;
  const lookup = lookupOf(probe);
  if (!lookup) {
    const action = reasons.length
      ? "If you need the device, read its driver's messages, and check its device-tree node."
      : 'If you need the device, check its device-tree node against its binding.';
    return { ...common, title: what, explanation: goesOn, actions: [action] };
  }
  const { kind, noun } = lookup;
  const wanted = lookup.name ? `the ${noun} "${lookup.name}"` : `a ${noun}`;
  const list = NAME_LISTS[kind];
  const given = list === undefined ? undefined : tree?.at(id)?.strings(list);
  const isUnnamed = lookup.name !== undefined && given?.includes(lookup.name) === false;
  return {
    ...common,
    title: `${what} for lack of ${wanted.replace(/^a (?=i)/, 'an ')}`,
    confidence:
      isUnnamed && linesOf(probe).some(({ text }) => isQuotedName(text, lookup))
        ? 'certain'
        : 'likely',
    explanation: sentences(
      isUnnamed
        ? `The ${list} of ${id} has ${listNames(given.map((one) => `"${one}"`)) || 'no entry'}.`
        : `Its node does not name that ${noun}, or the provider is missing or does not have it.`,
      goesOn,
    ),
    actions: [
      `Compare the node with its binding, and check that the ${noun}'s provider has a driver.`,
    ],
  };
}

/** Drivers also describe a clock in their own words, which need not be its name in the tree. */
function isQuotedName(text: string, { name }: Lookup): boolean {
  return [`'${name}'`, `"${name}"`, `:${name}(`, `IRQ ${name} `].some((form) =>
    text.includes(form),
  );
}

function lostInterrupt({ name }: Device): Defect {
  return {
    kind: 'probe.lost-interrupt',
    title: `The interrupt of ${name} does not reach the CPU`,
    explanation:
      'The driver timed out, but "Int stat" shows that the controller had finished and raised its ' +
      'interrupt. So the card is not at fault.',
    confidence: 'likely',
    severityAlone: 'error',
    actions: ["Check the number, trigger and parent in the node's interrupts property."],
  };
}
