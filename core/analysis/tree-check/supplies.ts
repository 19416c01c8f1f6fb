import { nearest } from '../../base/text/nearest';
import { listNames, sentences } from '../../base/text/wording';
import type { TreeNode } from '../../reading/device-tree/tree';
import type { Role } from '../devices/roles';
import type { Finding } from '../diagnosis/finding';
import { suppliesInBindings } from '../kernel-source/bindings';
import type { KernelFiles } from '../kernel-source/declarations';

const SUFFIX = '-supply';
/** The names of supplies are much alike, so a long one earns no more allowance for a slip than this. */
const SLIP_LETTERS = 5;
/** A call that names a regulator, or an entry of a table of them. */
const ASKED_FOR = /(?:regulator_get\w*\s*\([^;"]*|\.supply(?:_name)?\s*=\s*)"([\w-]+)"/g;
/** A string on such a line names something other than a regulator. */
const OTHER_RESOURCE = /clk|clock|irq|gpio|reset|resource|pinctrl/i;

/** The supplies that a subsystem's core takes for any of its devices. */
function suppliesOfCore(node: TreeNode, role: Role): string[] {
  if (node.parent?.path === '/cpus') return ['cpu', 'cpu0'];
  if (role === 'storage' || role === 'root disk') return ['vmmc', 'vqmmc'];
  return node.has('#phy-cells') ? ['phy'] : [];
}

/**
 * Each `*-supply` of a node that neither its binding nor its driver knows. The kernel passes over
 * such a property in silence, and gives the driver a dummy for the supply that it does ask for.
 */
export function supplyFindings(
  node: TreeNode,
  role: Role,
  kernel: KernelFiles,
  readDriver: () => string,
): Finding[] {
  const given = [...node.properties.keys()]
    .filter((property) => property.endsWith(SUFFIX))
    .map((property) => property.slice(0, -SUFFIX.length));
  const source = given.length ? readDriver() : '';
  if (!source) return [];
  const binding = suppliesInBindings(kernel, node.compatibles);
  const asked = [...source.matchAll(ASKED_FOR)].map(([, name = '']) => name);
  const known = [...new Set([...binding.names, ...asked, ...suppliesOfCore(node, role)])];

  const lines = source.split('\n').filter((line) => !OTHER_RESOURCE.test(line));
  const isKnown = (name: string) =>
    known.includes(name) ||
    binding.patterns.some((pattern) => pattern.test(name + SUFFIX)) ||
    lines.some((line) => line.includes(`"${name}"`) || line.includes(`"${name}${SUFFIX}"`));
  const unset = known.filter((name) => !given.includes(name));
  const hasSchema = binding.files.some((file) => file.endsWith('.yaml'));

  return given
    .filter((name) => !isKnown(name))
    .map((name): Finding => {
      const [near] = nearest(name, unset, Math.min(name.length, SLIP_LETTERS));
      const meant = near ?? (unset.length === 1 ? unset[0] : undefined);
      // A schema lists every supply, and the older texts often do not.
      const isMistake = meant !== undefined || (unset.length > 0 && hasSchema);
      const property = name + SUFFIX;
      const others = listNames(unset.map((one) => one + SUFFIX));
      return {
        kind: 'probe.unknown-supply',
        subject: node.path,
        loss: role,
        severity: isMistake ? 'error' : 'warning',
        confidence: isMistake ? 'likely' : 'possible',
        title: `${node.name} has ${property}, which neither its driver nor its binding knows`,
        explanation: sentences(
          'The driver will not enable that regulator, and the kernel may turn it off as unused.',
          others && `The node does not set ${others}.`,
        ),
        evidence: binding.files.slice(0, 2).map((file) => ({ text: `Its binding is ${file}` })),
        actions: [
          meant
            ? `Rename ${property} to ${meant}${SUFFIX}.`
            : `Give ${property} a name that the binding has, or remove it.`,
        ],
      };
    });
}
