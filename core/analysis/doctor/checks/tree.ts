import { sentences } from '../../../base/text/wording';
import { formatCount } from '../../../base/units';
import type { CheckResult } from '../check-result';
import type { DoctorFacts } from '../facts';

/** The findings' line in the checklist. Null on a kernel without a device tree. */
export function checkDeviceTree(facts: DoctorFacts): CheckResult | null {
  const { deviceTree, treeProblem, findings = [], canReadDebugfs } = facts;
  if (treeProblem) return { status: 'unknown', finding: `It could not be read. ${treeProblem}` };
  if (!deviceTree) return null;
  const count = (wanted: string) => findings.filter(({ severity }) => severity === wanted).length;
  const [errors, warnings] = [count('error'), count('warning')];
  return {
    status: errors ? 'failed' : 'passed',
    finding: sentences(
      `${formatCount(errors, 'error')} and ${formatCount(warnings, 'warning')} in ${formatCount(deviceTree.nodes.length, 'node')}.`,
      !canReadDebugfs && 'Without debugfs, a deferred probe may look like a missing driver.',
    ),
  };
}
