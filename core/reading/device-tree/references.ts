import { inGroups, type DeviceTree, type TreeNode } from './tree';

/** What a device takes from a supplier. A source that cannot tell says "other". */
export type SupplyKind =
  | ('supply' | 'clock' | 'power-domain' | 'iommu' | 'phy' | 'reset' | 'pins' | 'gpio' | 'dma')
  | ('interrupt' | 'parent' | 'port' | 'bus' | 'other');

/** One entry of a property that names another node. */
export interface Reference {
  kind: SupplyKind;
  property: string;
  /** Absent where no node has the phandle. */
  target?: TreeNode;
  /** The cells after the phandle: a clock's number, or an interrupt's number and trigger. */
  cells: number[];
}

/** Each property that holds phandles, with the supplier's property that says how many cells follow. */
const PHANDLE_LISTS: [property: RegExp, kind: SupplyKind, cellCount?: string][] = [
  [/.-supply$/, 'supply'],
  [/^clocks$/, 'clock', '#clock-cells'],
  [/^power-domains$/, 'power-domain', '#power-domain-cells'],
  [/^samsung,power-domain$/, 'power-domain'],
  [/^iommus$/, 'iommu', '#iommu-cells'],
  [/^phys$/, 'phy', '#phy-cells'],
  [/^resets$/, 'reset', '#reset-cells'],
  [/^pinctrl-\d+$/, 'pins'],
  [/(?:^|(?<!\bnr)-)gpios?$/, 'gpio', '#gpio-cells'],
  [/^dmas$/, 'dma', '#dma-cells'],
  [/^interrupts-extended$/, 'interrupt', '#interrupt-cells'],
  [/^remote-endpoint$/, 'port'],
  [/^(?:ddc|ddc-i2c-bus|i2c-parent|i2c-bus)$/, 'bus'],
  [/^pwms$/, 'other', '#pwm-cells'],
  [/^io-channels$/, 'other', '#io-channel-cells'],
  [/^mboxes$/, 'other', '#mbox-cells'],
  [/^sound-dai$/, 'other', '#sound-dai-cells'],
  [/^(?:mmc-pwrseq|backlight|devfreq)$/, 'other'],
];

/** The nodes that this node's own properties name. */
export function referencesOf(tree: DeviceTree, node: TreeNode): Reference[] {
  return [...node.properties.keys()].flatMap((property): Reference[] => {
    if (property === 'interrupts') return interruptsOf(tree, node);
    const [, kind, cellCount] = PHANDLE_LISTS.find(([pattern]) => pattern.test(property)) ?? [];
    // A hog's "gpios" are lines of its parent, with no phandle.
    if (!kind || (kind === 'gpio' && node.has('gpio-hog'))) return [];
    // A flag or a text may have such a name too.
    if (node.properties.get(property)!.length % 4) return [];

    const references: Reference[] = [];
    const cells = node.cells(property);
    for (let at = 0; at < cells.length;) {
      const phandle = cells[at++];
      // A zero holds the place of an entry that is left out.
      if (!phandle) continue;
      const target = tree.withPhandle(phandle);
      const count = cellCount ? target?.cell(cellCount) : 0;
      references.push({ kind, property, target, cells: cells.slice(at, at + (count ?? 0)) });
      // Without the count, nothing says where the next entry starts.
      if (!target || count === undefined) break;
      at += count;
    }
    return references;
  });
}

function interruptsOf(tree: DeviceTree, node: TreeNode): Reference[] {
  if (node.has('interrupts-extended')) return [];
  const seen = new Set<TreeNode>();
  let target: TreeNode | undefined = node;
  do {
    seen.add(target);
    const phandle: number | undefined = target.cell('interrupt-parent');
    if (phandle === undefined && !target.parent) return [];
    target = phandle === undefined ? target.parent : tree.withPhandle(phandle);
  } while (target && !target.has('#interrupt-cells') && !seen.has(target));

  if (!target) return [{ kind: 'interrupt', property: 'interrupt-parent', cells: [] }];
  return inGroups(node.cells('interrupts'), target.cell('#interrupt-cells') ?? 0).map((cells) => ({
    kind: 'interrupt',
    property: 'interrupts',
    target,
    cells,
  }));
}
