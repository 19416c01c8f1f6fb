import type { BusDevice, DoctorFacts, SoughtNode } from './facts';
import type { Hardware } from './hardware';
import { kernelBuildProblems, listOf, NOT_ROOT, optionsOff, undetermined } from './problems';
import { deferral, linesAbout, driverProbeProblems } from './driver-probe-problems';
import type { Problem } from './check-result';

const MAX_NAMED_DEVICES = 3;
/** This driver binds every USB device, even one whose interfaces no driver takes. */
const GENERIC_USB_DRIVER = 'usb';

/** How a piece of hardware stands in the device tree and in sysfs. */
export interface Binding {
  nodes: SoughtNode[];
  bound: BusDevice[];
  unbound: BusDevice[];
}

export function findBinding(facts: DoctorFacts, hardware: Hardware): Binding {
  const nodes = (facts.tree ?? []).filter(({ compatible }) =>
    compatible.some((name) => hardware.compatible.includes(name)),
  );
  const devices = facts.devices.filter(
    (device) =>
      device.driver !== GENERIC_USB_DRIVER &&
      (nodes.some(({ path }) => path === device.node) || goesByName(device, hardware)),
  );
  const bound = devices.filter(({ driver }) => driver);
  // The children of a device may share its node, and need no driver.
  const unbound = devices.filter(
    ({ driver, node }) => !driver && !(node && bound.some((other) => other.node === node)),
  );
  return { nodes, bound, unbound };
}

function goesByName({ name, driver, modalias }: BusDevice, hardware: Hardware): boolean {
  const names = [name, name.replace(/\.\d+$/, ''), driver, modalias?.replace(/^(i2c|spi):/, '')];
  return (
    hardware.sysfsNames.some((wanted) => names.includes(wanted)) ||
    hardware.compatible.some((compatible) => modalias && aliasPattern(compatible)?.test(modalias))
  );
}

/** USB interfaces, and I2C devices on older kernels, do not name their node. */
function aliasPattern(compatible: string): RegExp | null {
  const [, vendor, product] = /^([\w-]+),([\w-]+)$/.exec(compatible) ?? [];
  if (!vendor || !product) return null;
  const usbVendor = /^usb([\da-f]+)$/.exec(vendor)?.[1];
  return usbVendor
    ? new RegExp(`^usb:v0*${usbVendor}p0*${product}d`, 'i')
    : new RegExp(`^(i2c|spi):${product}$`);
}

export function isWorking({ bound, unbound }: Binding): boolean {
  return bound.length > 0 && unbound.length === 0;
}

export function describeBound({ bound }: Pick<Binding, 'bound'>): string {
  const drivers = [...new Set(bound.map(({ driver }) => driver))];
  const sentences = drivers.map((driver) => {
    const names = bound.filter((device) => device.driver === driver).map(({ name }) => name);
    const devices = names.length > MAX_NAMED_DEVICES ? `${names.length} devices` : listOf(names);
    return `${driver} is bound to ${devices}.`;
  });
  return sentences.join(' ');
}

/** Every reason why no driver is bound to this hardware. Never empty. */
export function whyUnbound(facts: DoctorFacts, hardware: Hardware, binding: Binding): Problem[] {
  const { unbound } = binding;
  const build = kernelBuildProblems(facts, hardware.options);
  const probes = unbound.flatMap((device) => driverProbeProblems(facts, device));
  if (!build.length && !probes.length) build.push(...unregisteredDriver(facts, hardware));
  if (!unbound.length) return [whyNoDevice(facts, hardware, binding), ...build];
  if (build.length || probes.length) return [...build, ...probes];

  return unbound.flatMap((device) => unloggedProblems(facts, hardware, device));
}

function unloggedProblems(facts: DoctorFacts, hardware: Hardware, device: BusDevice): Problem[] {
  const { name, awaitsSupplier } = device;
  if (awaitsSupplier) return [deferral(facts, name, 'it waits for a supplier')];
  const finding =
    `No driver is bound to ${name}, and no failed probe is in the log. ` +
    'A probe that ends in ENODEV or ENXIO is not logged, and old lines may have been dropped.';
  const silent = {
    ...undetermined(facts, hardware.options, finding),
    evidence: linesAbout(facts, name),
  };
  if (facts.canReadDebugfs) return [silent];
  const unseen = 'A deferred probe would show only in debugfs, which cannot be read.';
  const mount: Problem = { cause: 'not-mounted', finding: unseen, remedy: 'Fix debugfs first.' };
  return [silent, facts.isRoot ? mount : { ...NOT_ROOT, finding: unseen }];
}

/** Tells that a driver is not built where the configuration is not there to. */
function unregisteredDriver(facts: DoctorFacts, { driver, options }: Hardware): Problem[] {
  if (facts.config || !driver || facts.platformDrivers.includes(driver)) return [];
  return [{ ...optionsOff(options), finding: `The kernel has no ${driver} driver.` }];
}

function whyNoDevice(facts: DoctorFacts, hardware: Hardware, { nodes }: Binding): Problem {
  const [compatible] = hardware.compatible;
  if (!facts.tree || !compatible) {
    return {
      cause: 'no-device',
      finding: `sysfs has no ${hardware.sysfsNames.join(' or ')}.`,
      remedy: 'Its board file or its bus must register the device.',
    };
  }
  const enabled = nodes.find(({ disabledBy }) => !disabledBy);
  if (enabled) {
    return {
      cause: 'no-device',
      finding: `${enabled.path} is enabled, but no device was made of it.`,
      remedy: 'Bring up the bus that it is on first, and check that the device is powered.',
    };
  }
  if (nodes.length) return disabledNodes(hardware, nodes);
  const outline = [
    `compatible = "${compatible}";`,
    '/* reg, clocks and the rest: see its binding */',
  ];
  return {
    cause: 'no-node',
    finding: `The device tree has no node compatible with "${compatible}".`,
    remedy: "Check that the boot loader passes this board's .dtb; if it does, add the node.",
    deviceTree: nodeSource('device@ADDRESS', outline),
  };
}

export function disabledNodes({ nodeHint }: Hardware, nodes: SoughtNode[]): Problem {
  const paths = [...new Set(nodes.flatMap(({ disabledBy }) => disabledBy ?? []))];
  const properties = [...(nodeHint ? [nodeHint] : []), 'status = "okay";'];
  const which = paths.length > 1 ? 'those that the board wires up' : 'it';
  return {
    cause: 'node-disabled',
    finding: `The device tree disables ${listOf(paths)}.`,
    remedy: `Enable ${which} in the board's .dts.`,
    deviceTree: paths.map((path) => nodeSource(`&{${path}}`, properties)).join('\n\n'),
  };
}

function nodeSource(name: string, lines: string[]): string {
  return [`${name} {`, ...lines.map((line) => `\t${line}`), '};'].join('\n');
}
