import { groupBy } from '../../../base/group-by';
import { listNames, sentences } from '../../../base/text/wording';
import { referencesOf } from '../../../reading/device-tree/references';
import type { DeviceTree, TreeNode } from '../../../reading/device-tree/tree';
import { isAvailable, isDeviceNode } from '../../devices/from-tree';
import type { DeviceGraph } from '../../devices/graph';
import { roleOfName } from '../../devices/roles';
import type { Finding } from '../finding';

/** Whether a node's driver asks for its interrupt with IRQF_SHARED. Undefined where that is not known. */
export type CanShare = (node: TreeNode) => boolean | undefined;

/** A device's claim to one line of a controller. */
interface Claim {
  node: TreeNode;
  /** Its place among the node's interrupts. */
  index: number;
  /** "SPI 75 of interrupt-controller@10490000" */
  line: string;
  /** The same for claims to one line. */
  key: string;
  number: number;
}

/** More claims to one line than this are a wired OR, and no slip. */
const MAX_SHARERS = 8;
const GIC_SPI = 0;

/** One interrupt line that is given to two devices which cannot both have it. */
export function interruptFindings(
  tree: DeviceTree,
  graph: DeviceGraph,
  canShare: CanShare,
): Finding[] {
  const claims = tree.nodes.filter(isDeviceNode).flatMap((node) => claimsOf(tree, node));
  return groupBy(claims, ({ key }) => key).flatMap((group) => {
    if (group.length > MAX_SHARERS) return [];
    const pairs = group.flatMap((a, index) => group.slice(index + 1).map((b) => [a, b] as const));
    const finding = pairs.flatMap(([a, b]) => judgePair(a, b, claims, canShare) ?? [])[0];
    return finding ? { ...finding, loss: graph.get(finding.subject)?.role } : [];
  });
}

function claimsOf(tree: DeviceTree, node: TreeNode): Claim[] {
  const interrupts = referencesOf(tree, node).filter(({ kind }) => kind === 'interrupt');
  return interrupts.flatMap(({ target, cells }, index) => {
    if (!target || target.has('interrupt-map')) return [];
    const isGic = target.compatibles.some((one) => /\bgic\b/.test(one));
    // Each CPU has its own private interrupts.
    if (isGic && cells[0] !== GIC_SPI) return [];
    // Exynos's combiner takes a group and a bit. Others take a number, and then the trigger.
    const isCombiner = target.compatibles.some((one) => one.endsWith('-combiner'));
    const numbers = isGic ? cells.slice(1, 2) : cells.slice(0, isCombiner ? 2 : 1);
    const line = `${isGic ? 'SPI' : 'interrupt'} ${numbers.join('.')} of ${target.name}`;
    return { node, index, line, key: `${target.path} ${numbers.join()}`, number: numbers[0] ?? 0 };
  });
}

/** Two of a kind, such as a SoC's SD controllers. */
function areTwins(a: Claim, b: Claim): boolean {
  const [one, other] = [a.node, b.node];
  return (
    a.index === b.index &&
    one.parent === other.parent &&
    one.compatibles[0] === other.compatibles[0]
  );
}

/** Twins mostly have lines that count up with their addresses. This is where the others put a claim. */
function numberByTwins(claim: Claim, rival: Claim, claims: Claim[]): number | undefined {
  const addressOf = ({ node }: Claim) => node.ranges('reg')[0]?.start ?? 0;
  const twins = claims.filter((one) => areTwins(one, claim));
  twins.sort((a, b) => addressOf(a) - addressOf(b));
  const place = twins.indexOf(claim);
  const votes = twins.flatMap((twin, index) =>
    twin === claim || twin === rival ? [] : twin.number + place - index,
  );
  if (votes.includes(claim.number)) return claim.number;
  return votes.find((vote) => 2 * votes.filter((one) => one === vote).length > votes.length);
}

function judgePair(a: Claim, b: Claim, claims: Claim[], canShare: CanShare): Finding | undefined {
  const nodes = [a.node, b.node];
  const enabled = nodes.filter(isAvailable);
  // A device passes its line on to its children, and two nodes may describe one device in two ways.
  const isOneDevice =
    b.node.lineage.includes(a.node) ||
    (a.node.parent === b.node.parent &&
      a.node.name.split('@')[1] === b.node.name.split('@')[1] &&
      a.node.has('reg'));
  if (isOneDevice || !enabled.length) return undefined;

  const expected = new Map(
    [a, b].map((one) => [one, numberByTwins(one, one === a ? b : a, claims)]),
  );
  const fitOf = (claim: Claim) => {
    const number = expected.get(claim);
    return number === undefined ? 0 : number === claim.number ? 1 : -1;
  };
  const [suspect, owner] = fitOf(a) < fitOf(b) || !isAvailable(b.node) ? [a, b] : [b, a];
  const isDecided = fitOf(suspect) < fitOf(owner);
  const loners = enabled.length > 1 ? nodes.filter((node) => canShare(node) === false) : [];
  if (!loners.length && !isDecided) {
    // EHCI and OHCI share a line by design.
    const shares = (node: TreeNode) => canShare(node) ?? roleOfName(node.baseName) === 'USB';
    if (enabled.length < 2 || nodes.every(shares)) return undefined;
  }
  if (!isAvailable(suspect.node)) return undefined;

  // A driver may never ask for its node's later interrupts, and one that shares expects company.
  const isMeant =
    [a, b].every(({ node, index }) => index > 0 || canShare(node)) && nodes.some(canShare);
  const isError = isDecided || (loners.length > 0 && !isMeant);
  const better = isDecided && fitOf(suspect) < 0 ? expected.get(suspect) : undefined;
  return {
    kind: 'probe.shared-interrupt',
    subject: suspect.node.path,
    ...(!isDecided && { subjects: [a.node.path, b.node.path] }),
    severity: isError ? 'error' : 'warning',
    confidence: isError ? 'likely' : 'possible',
    title: `${suspect.node.name} has the same interrupt as ${owner.node.name}`,
    explanation: sentences(
      loners.length > 0 &&
        `The driver of ${listNames(loners.map(({ name }) => name))} does not share its interrupt, so the second to probe fails with -EBUSY.`,
      "A device with another's line never hears of its own events, and times out.",
      !isDecided && 'The tree does not show which of the two is wrong.',
      better !== undefined &&
        `By the other nodes of its kind, ${suspect.node.name} would have ${better}.`,
    ),
    evidence: [suspect, owner].map(({ node, line }) => ({
      text: `${node.path}${isAvailable(node) ? '' : ' (disabled)'}: ${line}`,
    })),
    actions: ["Check both nodes' interrupts against the SoC's manual or the board's schematic."],
  };
}
