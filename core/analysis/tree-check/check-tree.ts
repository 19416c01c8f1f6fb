import { listNames, sentences } from '../../base/text/wording';
import type { SupplyKind } from '../../reading/device-tree/references';
import type { DeviceTree, TreeNode } from '../../reading/device-tree/tree';
import { deviceNodeOf, graphOfTree, isAvailable, isDeviceNode } from '../devices/from-tree';
import type { Defect, Device, DeviceGraph } from '../devices/graph';
import { memoryMapOf, type MemoryRegion } from '../devices/memory-map';
import { treeFindings } from '../diagnosis/devices/tree-findings';
import { ranked, type Finding } from '../diagnosis/finding';
import type { KernelFiles } from '../kernel-source/declarations';
import { Kconfig, type ConfigValues } from '../kernel-source/kconfig';
import { Drivers, isGeneric, type Driver } from './drivers';
import { supplyFindings } from './supplies';

/** An enabled node, or a part of one that has a driver of its own, such as a PMIC's regulators. */
interface NodeRow {
  node: string;
  /** The compatible or name that the driver matches, or else the node's first. */
  compatible: string;
  /** Where the driver has it: "drivers/gpu/drm/lima/lima_drv.c:471". */
  driver: string | null;
  option: string | null;
  state: Driver['state'] | 'no driver' | 'not needed';
}

export interface TreeCheck {
  model: string;
  /** No finding is an error. */
  passed: boolean;
  findings: Finding[];
  nodes: NodeRow[];
  memory: MemoryRegion[];
  /** The lines of a config fragment that turns on each option that a finding names. */
  config: string[];
}

/** The parts of a multi-function device that supply others, by the folders of their drivers. */
const CELLS: { kind: SupplyKind; name: string; folder: RegExp }[] = [
  { kind: 'supply', name: 'regulators', folder: /^drivers\/regulator\// },
  { kind: 'clock', name: 'clocks', folder: /^drivers\/clk\// },
  { kind: 'gpio', name: 'GPIOs', folder: /^drivers\/(?:gpio|pinctrl)\// },
];
const REQUESTS_INTERRUPT = /request_(?:threaded_|any_context_)?irq\s*\(/;
/** Each search reads every compatible of the kernel, and a tree from another kernel has many strangers. */
const MAX_SEARCHES = 40;

/** Checks a tree against a kernel's source and config, with no board. */
export function checkTree(tree: DeviceTree, kernel: KernelFiles, config: ConfigValues): TreeCheck {
  return new TreeChecker(graphOfTree(tree), tree, kernel, config).check();
}

/** Gives a defect to each device of the tree's graph for which this kernel and config have no driver. */
export function markDrivers(
  graph: DeviceGraph,
  tree: DeviceTree,
  kernel: KernelFiles,
  config: ConfigValues,
): void {
  new TreeChecker(graph, tree, kernel, config).markDrivers();
}

/**
 * Finds each enabled node's driver, and marks in the tree's graph the devices that will have none.
 * The graph's own walk then says what those cut off.
 */
class TreeChecker {
  private readonly kconfig: Kconfig;
  private readonly drivers: Drivers;
  /** The drivers of nodes, and of the cells of multi-function devices. */
  private readonly driverOf = new Map<Device, Driver>();
  private searches = 0;

  constructor(
    private readonly graph: DeviceGraph,
    private readonly tree: DeviceTree,
    private readonly kernel: KernelFiles,
    config: ConfigValues,
  ) {
    this.kconfig = new Kconfig(kernel, config, tree.root.compatibles.join(' '));
    this.drivers = new Drivers(kernel, this.kconfig);
  }

  markDrivers(): NodeRow[] {
    const rows = this.nodes.flatMap((node) => this.match(node));
    this.markOptions();
    return rows;
  }

  check(): TreeCheck {
    const { tree, graph, nodes } = this;
    const rows = this.markDrivers();
    const findings = ranked([
      ...treeFindings(tree, graph, (node) => this.canShare(node)),
      ...nodes.flatMap((node) => [...this.supplyFindings(node), ...this.misspellings(node)]),
      ...this.moduleFindings(),
    ]);
    const subjects = findings.map(({ subject }) => subject);
    const changes = [...this.driverOf]
      .filter(([{ defect }]) => defect?.subject && subjects.includes(defect.subject))
      .flatMap(([, driver]) => [...(driver.changes ?? [])]);
    return {
      model: tree.model,
      passed: findings.every(({ severity }) => severity !== 'error'),
      findings,
      nodes: rows,
      memory: memoryMapOf(tree),
      config: this.kconfig.fragment(new Map(changes), subjects),
    };
  }

  private get nodes(): TreeNode[] {
    return this.tree.nodes.filter((node) => isDeviceNode(node) && isAvailable(node));
  }

  private deviceOf(node: TreeNode): Device {
    return this.graph.get(node.path)!;
  }

  private match(node: TreeNode): NodeRow[] {
    const device = this.deviceOf(node);
    const driver = needsDriver(node) ? this.drivers.of(node) : undefined;
    if (driver) {
      this.driverOf.set(device, driver);
      return [rowOf(node.path, driver), ...this.matchCells(node, driver)];
    }
    const own = node.compatibles.filter((one) => !isGeneric(one));
    // A plain block of registers, or a plain bus, needs no driver of its own.
    const isPlain = node.compatibles.some((one) => isGeneric(one) && one !== 'arm,primecell');
    const isFine = !needsDriver(node) || isPlain || !own.length;
    if (!isFine) device.defect = this.noDriver(node, own);
    const state = isFine ? 'not needed' : 'no driver';
    return [
      { node: node.path, compatible: node.compatibles[0]!, driver: null, option: null, state },
    ];
  }

  /** A PMIC's regulators and clocks have drivers and options of their own, but often no nodes. */
  private matchCells(node: TreeNode, driver: Driver): NodeRow[] {
    const cells = this.drivers.cellsOf(driver);
    return CELLS.flatMap(({ kind, name, folder }) => {
      const cell = cells.find(({ file }) => folder.test(file));
      if (!cell) return [];
      const id = `${node.path} (${name})`;
      const isSupply = kind === 'supply';
      const part = this.graph.add(id, {
        name: `the ${name} of ${node.name}`,
        role: isSupply ? this.deviceOf(node).role : 'other',
        isPart: true,
        isSpare: !isSupply || !node.children.some((child) => child.name.includes('regulators')),
      });
      this.driverOf.set(part, cell);
      this.graph.link(id, { supplier: node.path, kind: 'parent' });
      this.linkThrough(part, node, kind);
      return rowOf(id, cell);
    });
  }

  /** Whatever takes this kind of thing from a node then needs the cell that provides it. */
  private linkThrough(cell: Device, node: TreeNode, kind: SupplyKind): void {
    for (const consumer of this.graph.devices) {
      for (const link of consumer.links.filter((one) => one.kind === kind)) {
        const supplier = this.tree.at(link.supplier);
        if (!supplier || deviceNodeOf(supplier) !== node) continue;
        if (supplier === node) this.graph.link(consumer.id, { ...link, supplier: cell.id });
        else this.graph.link(supplier.path, { supplier: cell.id, kind: 'parent' });
      }
    }
  }

  private markOptions(): void {
    const off = [...this.driverOf].filter(([, { state }]) => state === 'off');
    for (const [device, driver] of off) {
      const others = off.map(([, one]) => one).filter(({ option }) => option !== driver.option);
      device.defect = this.optionOff(driver, others);
    }
  }

  /** What stops several drivers, as CONFIG_I2C does, is one thing to mend. */
  private optionOff({ file, option, changes }: Driver, others: Driver[]): Defect {
    const needed = [...(changes ?? [])].flatMap(([name, value]) =>
      value === 'y' && this.kconfig.canBeChosen(name) ? name : [],
    );
    const isOff = (name: string | null) => name !== null && this.kconfig.valueOf(name) === 'n';
    const shared = needed.find((name) => others.some((other) => other.changes?.has(name)));
    const culprit = shared ?? needed.find((name) => name === option) ?? needed.at(-1) ?? option;
    const subject = `CONFIG_${culprit}`;
    const lines = changes ? this.kconfig.fragment(changes, [subject]) : [];
    return {
      kind: 'probe.option-off',
      subject,
      title: `${subject} is ${isOff(culprit) ? 'off' : 'on, but cannot stay so'}`,
      explanation:
        culprit === option
          ? `It builds ${file}.`
          : `CONFIG_${option}, which builds ${file}, depends on it.`,
      confidence: 'certain',
      actions: [
        lines.length
          ? `Set ${listNames(lines)}.`
          : `Look up in menuconfig what CONFIG_${option} depends on: no plain change turns it on.`,
      ],
    };
  }

  private nearestTo(compatible: string): Driver | undefined {
    return ++this.searches > MAX_SEARCHES ? undefined : this.drivers.nearestTo(compatible);
  }

  private noDriver(node: TreeNode, compatibles: string[]): Defect {
    const strangers = compatibles.filter((one) => !this.drivers.isKnown(one));
    const suspects = strangers.length ? strangers : compatibles;
    const [guess] = suspects.toReversed().flatMap((one) => {
      const driver = this.nearestTo(one);
      return driver ? { one, driver } : [];
    });
    const isMisspelt = guess !== undefined && strangers.length > 0;
    return {
      kind: isMisspelt ? 'probe.unknown-compatible' : 'probe.no-driver',
      title: `No driver has the compatible of ${node.name}`,
      explanation: sentences(
        `No code of this kernel matches ${listNames(compatibles.map((one) => `"${one}"`))}.`,
        guess &&
          `The nearest that a driver has is "${guess.driver.matches}", in ${guess.driver.file}.`,
        !strangers.length &&
          'A binding describes the device, so its driver may be outside this kernel.',
      ),
      confidence: 'certain',
      ...(isMisspelt && { severityAlone: 'error' }),
      actions: [
        isMisspelt
          ? `If that is the device, change "${guess.one}" to "${guess.driver.matches}".`
          : 'Add a driver for it to the kernel, or disable the node.',
      ],
    };
  }

  /** A node that a later compatible serves may still have a slip in the one that was meant to. */
  private misspellings(node: TreeNode): Finding[] {
    const device = this.deviceOf(node);
    if (device.defect || !needsDriver(node)) return [];
    const first = node.compatibles[0]!;
    const driver = this.driverOf.get(device);
    const isServed = isGeneric(first) || this.drivers.isKnown(first);
    const guess =
      isServed || driver?.matches === first.split(',')[1] ? undefined : this.nearestTo(first);
    if (!guess) return [];
    return [
      {
        kind: 'probe.unknown-compatible',
        subject: node.path,
        loss: device.role,
        severity: 'warning',
        confidence: 'possible',
        title: `No driver or binding has "${first}", the first compatible of ${node.name}`,
        explanation: `A later one serves the node. The nearest that a driver has is "${guess.matches}", in ${guess.file}.`,
        evidence: [],
        actions: [`If that is the device, change "${first}" to "${guess.matches}".`],
      },
    ];
  }

  private sourceOf(node: TreeNode): string {
    const driver = this.driverOf.get(this.deviceOf(node));
    if (!driver) return '';
    return [driver, ...this.drivers.cellsOf(driver)]
      .map((one) => this.drivers.sourceOf(one))
      .join('\n');
  }

  private supplyFindings(node: TreeNode): Finding[] {
    return supplyFindings(node, this.deviceOf(node).role, this.kernel, () => this.sourceOf(node));
  }

  /** Where a library asks for the interrupt on the driver's behalf, the driver's code does not tell. */
  private canShare(node: TreeNode): boolean | undefined {
    const driver = this.driverOf.get(this.deviceOf(node));
    const source = driver && driver.state !== 'off' ? this.drivers.sourceOf(driver) : '';
    if (source.includes('IRQF_SHARED')) return true;
    return REQUESTS_INTERRUPT.test(source) ? false : undefined;
  }

  /** The root disk cannot load the modules that it needs itself. */
  private moduleFindings(): Finding[] {
    const disk = this.graph.devices.find(({ role }) => role === 'root disk');
    const needed = new Set(disk && [disk]);
    for (const { links } of needed) {
      for (const link of links) if (!link.isOptional) needed.add(this.graph.get(link.supplier)!);
    }
    const modules = [...needed].flatMap((device) => {
      const driver = this.driverOf.get(device);
      return driver?.state === 'module' ? [[`CONFIG_${driver.option}`, device] as const] : [];
    });
    return [...new Map(modules)].map(([subject, device]) => ({
      kind: 'probe.module',
      subject,
      loss: 'root disk',
      severity: 'warning',
      confidence: 'certain',
      title: `${subject} is a module, and the root disk (${disk?.name}) needs it`,
      explanation: `It drives ${device.name}, so the disk appears only once an initramfs has loaded it.`,
      evidence: [],
      actions: [`Set ${subject}=y, or put the module into the initramfs.`],
    }));
  }
}

/** The architecture's own code brings up the CPUs, and USB and PCI find drivers by a device's ids. */
function needsDriver({ parent, compatibles }: TreeNode): boolean {
  const isFoundByIds = /^(?:usb(?:if)?|pci)[\da-f]+,|^pciclass,|^usb-[abc]-connector$/;
  return parent?.path !== '/cpus' && !compatibles.some((one) => isFoundByIds.test(one));
}

function rowOf(node: string, { matches, file, line, option, state }: Driver): NodeRow {
  return {
    node,
    compatible: matches,
    driver: `${file}:${line}`,
    option: option && `CONFIG_${option}`,
    state,
  };
}
