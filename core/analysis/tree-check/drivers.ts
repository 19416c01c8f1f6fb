import { nearest } from '../../base/text/nearest';
import type { TreeNode } from '../../reading/device-tree/tree';
import { allOf, type Declared, type KernelFiles } from '../kernel-source/declarations';
import { Kbuild } from '../kernel-source/kbuild';
import type { Changes, Kconfig } from '../kernel-source/kconfig';

/** A file of the kernel that takes a node, and what the config makes of it. */
export interface Driver {
  file: string;
  line: number;
  /** The compatible or name by which it takes the node. */
  matches: string;
  /** The option that builds it or, of several, the one that is off. Null if it is always built. */
  option: string | null;
  state: 'built in' | 'module' | 'off';
  /** What would get it built. Null if nothing can on this architecture. */
  changes: Changes | null;
}

/** These say how to treat a node's registers or children, and nothing of what the device is. */
const GENERIC = /^(?:syscon|simple-mfd|simple-bus|arm,primecell|arm,amba-bus)$/;
const CELL_TABLE = /struct mfd_cell\s+(\w+)[^;={(]*=\s*\{[^;]*/g;
const CELL_NAME = /(?:\.name\s*=|MFD_CELL_\w+\s*\()\s*"([^"]+)"/g;

export function isGeneric(compatible: string): boolean {
  return GENERIC.test(compatible);
}

/** "maxim,max8997" → "max8997", which is what I2C and SPI match when no compatible does. */
function withoutVendor(compatible: string): string {
  return compatible.replace(/^[^,]*,/, '');
}

/** Matches nodes to the drivers of a kernel's source, as its buses would. */
export class Drivers {
  private readonly kbuild: Kbuild;
  private knownCompatibles?: string[];

  constructor(
    private readonly kernel: KernelFiles,
    private readonly kconfig: Kconfig,
  ) {
    this.kbuild = new Kbuild(kernel);
  }

  /** The driver that is built or, if none is, the one that is least work to get. */
  of(node: TreeNode): Driver | undefined {
    const compatibles = node.compatibles.filter((one) => !isGeneric(one));
    const matches = compatibles.flatMap((one) => this.usesOf(one));
    const ofKind = (kind: string) => matches.filter((one) => one.kind === kind);
    const ranks = [[...ofKind('driver'), ...this.byName(node)], ofKind('table'), ofKind('mention')];
    const drivers = ranks.flatMap((rank) => this.best(rank) ?? []);
    return drivers.find(({ changes }) => changes) ?? drivers[0];
  }

  /** The drivers of the cells that a multi-function device's driver creates for this chip. */
  cellsOf({ file, matches }: Driver): Driver[] {
    const tables = [...(this.kernel.read(file) ?? '').matchAll(CELL_TABLE)];
    const chip = withoutVendor(matches).replace(/-.*/, '');
    const own = tables.filter(([, name = '']) => name.includes(chip));
    const names = (own.length ? own : tables).flatMap(([table]) => [...table.matchAll(CELL_NAME)]);
    return names.flatMap(([, name = '']) => this.best(this.withId(name, 'platform')) ?? []);
  }

  /** The driver's code: its file, and the others of its module. */
  sourceOf({ file }: Driver): string {
    return this.kbuild
      .moduleOf(file)
      .map((one) => this.kernel.read(one) ?? '')
      .join('\n');
  }

  /** Whether any code or binding has this compatible. */
  isKnown(compatible: string): boolean {
    const name = compatible.toLowerCase();
    return (
      this.kernel.find('compatible', name).length + this.kernel.find('binding', name).length > 0
    );
  }

  /** The driver with the compatible that is spelt most like this one. One that is built wins a tie. */
  nearestTo(compatible: string): Driver | undefined {
    this.knownCompatibles ??= this.kernel.namesIn('compatible');
    const name = compatible.toLowerCase();
    const driversOf = (names: string[]) =>
      names.flatMap((one) => this.usesOf(one)).filter(({ kind }) => kind !== 'mention');
    const others = this.knownCompatibles.filter((one) => one !== name);
    const ofOtherVendor = others.filter((one) => withoutVendor(one) === withoutVendor(name));
    // Thousands of compatibles share a vendor, so that part earns no allowance for differences.
    const spelt = () => nearest(name, others, withoutVendor(name).length);
    return this.best(driversOf(ofOtherVendor)) ?? this.best(driversOf(spelt()));
  }

  private usesOf(compatible: string): Declared<'compatible'>[] {
    const uses = this.kernel.find('compatible', compatible.toLowerCase());
    // Another machine's code knows the parts that all ARM SoCs have, and is no driver for them.
    const isOtherMachine = (use: Declared<'compatible'>) =>
      use.file.includes('/mach-') && !this.driverAt(use).changes;
    return uses.filter((use) => !this.kconfig.isForeign(use.file) && !isOtherMachine(use));
  }

  private byName({ compatibles, parent }: TreeNode): Declared<'id'>[] {
    const bus = compatibles.includes('arm,primecell')
      ? 'amba'
      : /i2c|spi/.exec(parent?.name ?? '')?.[0];
    return this.withId(withoutVendor(compatibles[0] ?? ''), bus);
  }

  private withId(name: string, bus: string | undefined): Declared<'id'>[] {
    return this.kernel.find('id', name).filter(({ kind }) => kind === bus);
  }

  private best(matches: Declared<'compatible' | 'id'>[]): Driver | undefined {
    // A machine's code looks at nodes that have their drivers elsewhere.
    const outsideArch = matches.filter(({ file }) => !file.startsWith('arch/'));
    const drivers = (outsideArch.length ? outsideArch : matches).map((one) => this.driverAt(one));
    const work = ({ changes }: Driver) => (changes ? Math.min(changes.size, 1) : 2);
    // Exynos has V4L2 drivers for some devices that its DRM driver can take too. Their own come first.
    const size = ({ file, state }: Driver) =>
      state === 'off' ? this.kbuild.moduleOf(file).length : 0;
    return drivers.sort((a, b) => work(a) - work(b) || size(a) - size(b))[0];
  }

  private driverAt({ file, line, name, condition }: Declared<'compatible' | 'id'>): Driver {
    const builtBy = this.kbuild.conditionOf(file);
    const needs = allOf([builtBy, condition]);
    const changes = this.kconfig.changesFor(needs);
    const options = this.kconfig.optionsIn(needs);
    const withValue = (value: string, among = this.kconfig.optionsIn(builtBy)) =>
      among.findLast((option) => this.kconfig.valueOf(option) === value);
    const driver = { file, line, matches: name, changes };
    if (changes?.size === 0) {
      const state = withValue('m') ? 'module' : 'built in';
      return {
        ...driver,
        state,
        option: withValue('m') ?? withValue('y') ?? withValue('y', options) ?? null,
      };
    }
    const option =
      options.findLast((one) => changes?.has(one)) ?? withValue('n', options) ?? options.at(-1);
    return { ...driver, state: 'off', option: option ?? null };
  }
}
