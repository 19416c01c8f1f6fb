import { nearest } from '../../../base/text/nearest';
import type { DeviceTree } from '../../../reading/device-tree/tree';
import type { Device } from '../../devices/graph';
import type { Finding } from '../../diagnosis/finding';
import type { DoctorFacts } from '../facts';

const SUFFIX = '-supply';
/** The regulator core's words for a supply that is required, and the OPP core's for an optional one. */
const NOT_FOUND = /supply (\S+) not found|no regulator \((\S+)\) found/;

/**
 * A supply that a bound device's node gives and its driver never took. The kernel passes over such a
 * property in silence. If the driver missed another name meanwhile, that is the one that was meant.
 */
export function unusedSupplyFindings(
  device: Device,
  tree: DeviceTree,
  facts: DoctorFacts,
): Finding[] {
  const node = tree.at(device.id)!;
  const missed = new Map(
    facts.log.flatMap((line) => {
      const name =
        line.includes(`${device.kernelName}: `) && NOT_FOUND.exec(line)?.slice(1).find(Boolean);
      return name && !node.has(name + SUFFIX) ? [[name + SUFFIX, line] as const] : [];
    }),
  );
  return [...node.properties.keys()].flatMap((property): Finding[] => {
    const path = tree.withPhandle(node.cell(property))?.path;
    const regulator = facts.regulators?.find((one) => one.node === path);
    const [alike] = nearest(property, missed.keys(), property.length - SUFFIX.length);
    if (!regulator || !(property.endsWith(SUFFIX) || alike)) return [];
    // A child device may take the supply in its own name. A regulator takes its input as "SUPPLY".
    const name = property.slice(0, -SUFFIX.length);
    const isTaken = regulator.consumers.some(
      (one) =>
        one.endsWith(`-${name}`) || (one.endsWith('-SUPPLY') && isRegulatorChip(device, facts)),
    );
    if (isTaken) return [];

    const meant = alike ?? (missed.size === 1 ? [...missed.keys()][0] : undefined);
    const about = { kind: 'probe.unknown-supply', subject: device.id, loss: device.role } as const;
    const unused = { text: `${regulator.node} has no consumer ${device.kernelName}-${name}` };
    const risk =
      'The driver does not control that regulator, and the kernel may turn it off as unused.';
    if (meant) {
      return [
        {
          ...about,
          severity: 'error',
          confidence: 'likely',
          title: `${device.name} has ${property}, but ${device.driver} asks for ${meant}`,
          explanation: risk,
          evidence: [{ text: missed.get(meant)! }, unused],
          actions: [`Rename ${property} to ${meant} in ${device.id}.`],
        },
      ];
    }
    // A PMIC's inputs are taken only for those of its regulators that the tree describes.
    if (isRegulatorChip(device, facts)) return [];
    return [
      {
        ...about,
        severity: 'warning',
        confidence: 'possible',
        title: `${device.name} has ${property}, which ${device.driver} has not taken`,
        explanation: risk,
        evidence: [unused, ...[...missed.values()].map((text) => ({ text }))],
        actions: [`Check the name ${property} against the binding.`],
      },
    ];
  });
}

function isRegulatorChip({ id }: Device, { regulators }: DoctorFacts): boolean {
  return (regulators ?? []).some(({ node }) => `${node}/`.startsWith(`${id}/`));
}
