import { groupBy } from '../../../base/group-by';
import { sentences } from '../../../base/text/wording';
import { referencesOf } from '../../../reading/device-tree/references';
import type { DeviceTree, TreeNode } from '../../../reading/device-tree/tree';
import { isAvailable, isDeviceNode } from '../../devices/from-tree';
import type { DeviceGraph } from '../../devices/graph';
import { roleOfName } from '../../devices/roles';
import { ranked, type Finding } from '../finding';

/** Whether a node's driver asks for its interrupt with IRQF_SHARED. Undefined where that is not known. */
export type CanShare = (node: TreeNode) => boolean | undefined;

/** A device's claim to one line of a controller. */
interface Claim {
  node: TreeNode;
  controller: TreeNode;
  /** Its place among the node's interrupts. */
  index: number;
  /** "SPI 75" */
  line: string;
  number: number;
  /** The like claims of all nodes of its kind, such as a SoC's SD controllers, by address. */
  twins: Claim[];
}

/** More claims to one line than this are a wired OR, and no slip. */
const MAX_SHARERS = 8;
/** The lines of more nodes than this, such as System MMUs, follow no order. */
const MAX_TWINS = 12;
const GIC_SPI = 0;

/** One interrupt line that is given to two devices which cannot both have it. */
export function interruptFindings(
  tree: DeviceTree,
  graph: DeviceGraph,
  canShare: CanShare,
): Finding[] {
  const claims = tree.nodes.filter(isDeviceNode).flatMap((node) => claimsOf(tree, node));
  const kindOf = ({ node, index }: Claim) => `${node.parent?.path} ${node.compatibles[0]} ${index}`;
  const addressOf = ({ node }: Claim) => node.ranges('reg')[0]?.start ?? 0;
  for (const twins of groupBy(claims, kindOf)) {
    if (twins.length > MAX_TWINS) continue;
    twins.sort((a, b) => addressOf(a) - addressOf(b));
    for (const claim of twins) claim.twins = twins;
  }
  return groupBy(claims, ({ controller, line }) => `${controller.path} ${line}`).flatMap(
    (group) => {
      if (group.length > MAX_SHARERS) return [];
      const pairs = group.flatMap((a, index) => group.slice(index + 1).map((b) => [a, b] as const));
      const findings = pairs.flatMap(([a, b]) => judgePair(a, b, canShare) ?? []);
      const [finding] = ranked(findings);
      return finding ? { ...finding, loss: graph.get(finding.subject)?.role } : [];
    },
  );
}

function claimsOf(tree: DeviceTree, node: TreeNode): Claim[] {
  const interrupts = referencesOf(tree, node).filter(({ kind }) => kind === 'interrupt');
  return interrupts.flatMap(({ target: controller, cells }, index) => {
    if (!controller || controller.has('interrupt-map')) return [];
    const isGic = controller.compatibles.some((one) => /\bgic\b/.test(one));
    // Each CPU has its own private interrupts.
    if (isGic && cells[0] !== GIC_SPI) return [];
    // Exynos's combiner takes a group and a bit. Others take a number, and then the trigger.
    const isCombiner = controller.compatibles.some((one) => one.endsWith('-combiner'));
    const numbers = isGic ? cells.slice(1, 2) : cells.slice(0, isCombiner ? 2 : 1);
    const line = `${isGic ? 'SPI' : 'interrupt'} ${numbers.join('.')}`;
    return { node, controller, index, line, number: numbers[0] ?? 0, twins: [] };
  });
}

/** Twins mostly have lines that count up with their addresses. This is where the others put a claim. */
function numberByTwins(claim: Claim, rival: Claim): number | undefined {
  const place = claim.twins.indexOf(claim);
  const votes = claim.twins.flatMap((twin, index) =>
    twin === claim || twin === rival ? [] : twin.number + place - index,
  );
  if (votes.includes(claim.number)) return claim.number;
  return votes.find((vote) => 2 * votes.filter((one) => one === vote).length > votes.length);
}

/** 1 where its twins say that the line is its own, -1 where they say that it is not, or else 0. */
function fitOf(claim: Claim, rival: Claim): number {
  const number = numberByTwins(claim, rival);
  if (number === undefined) return 0;
  return number === claim.number ? 1 : -1;
}

/** A device passes its line on to its children, and two nodes may describe one device in two ways. */
function areOneDevice(first: TreeNode, second: TreeNode): boolean {
  const [address, other] = [first, second].map(({ name }) => name.split('@')[1]);
  const isAtOnePlace = first.parent === second.parent && address !== undefined && address === other;
  return isAtOnePlace || second.lineage.includes(first);
}

function judgePair(a: Claim, b: Claim, canShare: CanShare): Finding | undefined {
  if (areOneDevice(a.node, b.node)) return undefined;
  const nodes = [a.node, b.node];
  const [suspect, owner] = fitOf(a, b) < fitOf(b, a) ? [a, b] : [b, a];
  const isDecided = fitOf(a, b) !== fitOf(b, a);
  const areBothOn = nodes.every(isAvailable);
  // A disabled node asks for nothing, but its twins can still show that the line is its own.
  if (!areBothOn && !(isDecided && isAvailable(suspect.node))) return undefined;
  // EHCI and OHCI share a line by design.
  const shares = (node: TreeNode) => canShare(node) ?? roleOfName(node.baseName) === 'USB';
  if (!isDecided && nodes.every(shares)) return undefined;

  const loners = areBothOn ? nodes.filter((node) => canShare(node) === false) : [];
  // A driver may never ask for its node's later interrupts, and one that shares expects company.
  const mayBeMeant =
    nodes.some(canShare) && [a, b].every(({ node, index }) => index > 0 || canShare(node));
  const isError = isDecided || (loners.length > 0 && !mayBeMeant);
  const better = isDecided ? numberByTwins(suspect, owner) : undefined;
  return {
    kind: 'probe.shared-interrupt',
    subject: suspect.node.path,
    ...(!isDecided && { subjects: nodes.map(({ path }) => path) }),
    severity: isError ? 'error' : 'warning',
    confidence: isError ? 'likely' : 'possible',
    title: `${suspect.node.name} has the same interrupt as ${owner.node.name}`,
    explanation: sentences(
      loners[0] &&
        `The driver of ${loners[0].name} does not share an interrupt, so the second request for it is refused.`,
      "A device with another's line never hears of its own events, and times out.",
      !isDecided && 'The tree does not show which of the two is wrong.',
      better !== undefined &&
        `By the other nodes of its kind, ${suspect.node.name} would have ${better}.`,
    ),
    evidence: [suspect, owner].map(({ node, line, controller }) => ({
      text: `${node.path}${isAvailable(node) ? '' : ' (disabled)'}: ${line} of ${controller.name}`,
    })),
    actions: ["Check both nodes' interrupts against the SoC's manual or the board's schematic."],
  };
}
