import { listNames } from '../../../base/text/wording';
import { referencesOf, type Reference } from '../../../reading/device-tree/references';
import type { DeviceTree, TreeNode } from '../../../reading/device-tree/tree';
import type { Device } from '../../devices/graph';
import type { Finding } from '../../diagnosis/finding';
import type { DoctorFacts, InterruptLine } from '../facts';

const QUOTED_TIMEOUTS = 2;
/** The GIC numbers its shared interrupts after the 32 that each CPU has for itself. */
const FIRST_SPI = 32;
const COMBINER_GROUP_LINES = 8;
/** A sound device never raises these. */
const ONLY_ON_FAULT = /mmu|err|fault|fifo|wake|pmu|\bcd\b/i;
/** A wait that ran out, and not a setting such as a watchdog's "timeout 15 s" or "timeout=60". */
const TIMED_OUT = /timed out|timeout(?![\s:=(]*(?:of |is |set to )?\d)/i;

function isLineOf(
  { target, cells: [first = 0, second = 0] }: Reference,
  line: InterruptLine,
): boolean {
  const chip = target?.compatibles.join() ?? '';
  if (/\bgic\b/.test(chip)) {
    return first === 0 && line.chip.includes('GIC') && line.hardwareIrq === second + FIRST_SPI;
  }
  if (chip.includes('-combiner')) {
    return line.chip === 'COMBINER' && line.hardwareIrq === first * COMBINER_GROUP_LINES + second;
  }
  // A GPIO bank's chip has the bank's name: "gpx0" for the node "gpx0-gpio-bank".
  return line.chip === target?.baseName.split('-')[0] && line.hardwareIrq === first;
}

/** The lines of /proc/interrupts that a node's interrupts lead to, or that bear its device's name. */
export function interruptLinesOf(facts: DoctorFacts, node: TreeNode): InterruptLine[] {
  const references = facts.deviceTree ? referencesOf(facts.deviceTree, node) : [];
  const names = facts.devices.filter((device) => device.node === node.path).map(({ name }) => name);
  return facts.interrupts.filter(
    (line) =>
      line.actions.some((action) => names.includes(action)) ||
      references.some((one) => one.kind === 'interrupt' && isLineOf(one, line)),
  );
}

function wordsOf(text: string): string[] {
  return text.split(/[\s(),[\]]+|:(?=\s|$)/);
}

/** A count of zero proves nothing on an idle device. A timeout in the log shows that it was used. */
function timeoutsOf(device: Device, lines: InterruptLine[], facts: DoctorFacts): string[] {
  const { kernelName, driver, role } = device;
  const isOnlyDevice = facts.devices.filter((one) => one.driver === driver).length === 1;
  const names = [kernelName, ...lines.flatMap(({ actions }) => actions)];
  return facts.log.filter((text) => {
    if (!TIMED_OUT.test(text)) return false;
    if (wordsOf(text).some((word) => names.includes(word))) return true;
    // DRM's own messages name no device.
    if (/vblank|flip_done/.test(text)) return role === 'display' && !hasWorkingDisplay(facts);
    return isOnlyDevice && text.includes(`:${driver}_`);
  });
}

function hasWorkingDisplay({ interrupts }: DoctorFacts): boolean {
  return interrupts.some(
    ({ count, actions }) => count > 0 && /drm|vsync|mixer/.test(actions.join()),
  );
}

/** A bound device that has timed out, and whose interrupt has never fired. */
export function silentInterruptFindings(
  device: Device,
  tree: DeviceTree,
  facts: DoctorFacts,
): Finding[] {
  const lines = interruptLinesOf(facts, tree.at(device.id)!).filter(
    ({ actions }) => !actions.every((action) => ONLY_ON_FAULT.test(action)),
  );
  const timeouts = lines.length ? timeoutsOf(device, lines, facts) : [];
  if (!timeouts.length) return [];

  // "pp job timeout" is about the lines pp0 to pp3.
  const words = timeouts.flatMap(wordsOf);
  const named = lines.filter(({ actions }) =>
    actions.some((action) => words.includes(action) || words.includes(action.replace(/\d+$/, ''))),
  );
  const suspects = named.length ? named : lines;
  const silent = suspects.filter(({ count }) => count === 0);
  const isAllSilent = silent.length === suspects.length;
  if (!silent.length || !(isAllSilent || named.length)) return [];

  // That several lines are all wrong is no likelier than that the first job hung.
  const isOnlySuspect = suspects.length === 1;
  const names = listNames(silent.flatMap(({ actions }) => actions));
  return [
    {
      kind: 'probe.lost-interrupt',
      subject: device.id,
      loss: device.role,
      severity: isOnlySuspect ? 'error' : 'warning',
      confidence: isOnlySuspect ? 'likely' : 'possible',
      title: `${device.name} has timed out, and its ${silent.length > 1 ? `interrupts ${names} have` : `interrupt ${names} has`} never fired`,
      explanation: isAllSilent
        ? 'A wrong interrupt in the tree does this. So does a device that has not finished any work since the boot, because it lacks a clock or power, or its first job hung.'
        : 'Other interrupts of the same kind have fired. The tree may have a wrong one, or that unit may have had no work.',
      evidence: [
        ...timeouts.slice(-QUOTED_TIMEOUTS),
        ...silent.map(({ text }) => `/proc/interrupts: ${text}`),
      ].map((text) => ({ text })),
      actions: [
        `Check the number, trigger and parent of the interrupts in ${device.id} against the SoC's manual.`,
      ],
    },
  ];
}
