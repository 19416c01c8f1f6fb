import { sentences } from '../../../base/text/wording';
import type { Profile } from '../../../formats/profile/schema';
import { describeBound, disabledNodes, findBinding, isWorking, whyUnbound } from '../binding';
import { kernelSince, type DoctorFacts } from '../facts';
import { hardwareOf, MALI, SYSTEM_MMU, type Hardware } from '../hardware';
import { isOn } from '../kconfig/fragment';
import { kernelBuildProblems } from '../problems';
import type { ProfileDevice } from '../topics';
import { interruptLinesOf } from '../tree/silent-interrupts';
import { absent, missing, passed, type Problem, type CheckResult } from '../check-result';
import { checkUnlistedBlock } from './unlisted';

const MALI_DRIVER_NAMES = { lima: 'lima', vendor: "ARM's vendor driver" };

function checkBound(facts: DoctorFacts, hardware: Hardware): CheckResult {
  const binding = findBinding(facts, hardware);
  const finding = describeBound(binding);
  if (isWorking(binding)) return passed(finding);
  return missing('failed', whyUnbound(facts, hardware, binding), finding);
}

/** Hardware that the profile does not list is no failure, but the check says how to enable it. */
function checkUnexpected(facts: DoctorFacts, hardware: Hardware): CheckResult {
  const binding = findBinding(facts, hardware);
  const inSysfs = checkUnlistedBlock(facts, binding);
  if (inSysfs) return inSysfs;
  const [node, ...others] = binding.nodes;
  if (!node?.disabledBy || others.length) return absent();
  const remedy = "To use it, enable it in the board's .dts and add it to the profile.";
  return {
    ...absent('The profile has none.'),
    label: 'no driver',
    problems: [{ ...disabledNodes(hardware, [node]), remedy }],
  };
}

/** A profile for another generation of kernels has neither the right names nor the right options. */
function cannotLookFor(facts: DoctorFacts, device: ProfileDevice): CheckResult | null {
  const field = facts.tree ? 'compatible' : 'sysfsNames';
  if (device[field].length || findBinding(facts, hardwareOf(device)).unbound.length) return null;
  return missing('unknown', [
    {
      cause: 'differs-from-profile',
      finding: `It was not found, but the profile lacks the "${field}" by which this kernel would identify it.`,
      remedy: 'Add that to the device in the profile.',
    },
  ]);
}

export function checkDevice(facts: DoctorFacts, device: ProfileDevice): CheckResult {
  const hardware = hardwareOf(device);
  const result = checkBound(facts, hardware);
  if (result.status !== 'passed') return cannotLookFor(facts, device) ?? result;
  // A PMIC binds without its regulators, and a display controller without its output.
  const partsOff = kernelBuildProblems(facts, hardware.options).filter(
    ({ cause }) => cause === 'option-off',
  );
  return partsOff.length ? missing('warning', partsOff, result.finding) : result;
}

export function checkSystemMmu(facts: DoctorFacts, profile: Profile): CheckResult {
  return profile.systemMmu ? checkBound(facts, SYSTEM_MMU) : checkUnexpected(facts, SYSTEM_MMU);
}

/** Linaro's Origen kernels, the last of which is 3.7, have their own name for ARM's option. */
function vendorMali(facts: DoctorFacts): Hardware {
  const isLinaros =
    isOn(facts, 'MALI400MP') || !(kernelSince(facts, '3.8') || isOn(facts, 'MALI400'));
  return { ...MALI, options: [isLinaros ? 'MALI400MP' : 'MALI400'], driver: undefined };
}

/** An idle GPU with a wrong interrupt looks the same as a sound one, so the check says what it cannot know. */
export function checkMali(facts: DoctorFacts, profile: Profile): CheckResult {
  const result = checkMaliDriver(facts, profile);
  const node = facts.deviceTree?.at(findBinding(facts, MALI).bound[0]?.node ?? '');
  const lines = node ? interruptLinesOf(facts, node) : [];
  if (!lines.length || lines.some(({ count }) => count > 0)) return result;
  return { ...result, finding: sentences(result.finding, 'None of its interrupts has fired yet.') };
}

function checkMaliDriver(facts: DoctorFacts, { gpu }: Profile): CheckResult {
  const hasDeviceFile = facts.deviceFiles.includes('/dev/mali');
  if (!gpu && hasDeviceFile) return passed('/dev/mali is there. The profile does not list it.');
  if (!gpu) return checkUnexpected(facts, MALI);
  const binding = findBinding(facts, MALI);
  const isLima = binding.bound.some(({ driver }) => driver === MALI.driver);
  // Early vendor drivers take the hardware without a device in sysfs.
  if (!binding.bound.length && !hasDeviceFile) {
    if (gpu.driver === 'lima') return checkBound(facts, MALI);
    const origin = "ARM's driver is no part of mainline Linux: it comes with the vendor's kernel.";
    return missing('failed', whyUnbound(facts, vendorMali(facts), binding), origin);
  }

  const driver = isLima ? 'lima' : 'vendor';
  const finding = describeBound(binding) || '/dev/mali is there.';
  if (driver === gpu.driver) return passed(finding);
  const otherDriver: Problem = {
    cause: 'differs-from-profile',
    finding: `The profile has ${MALI_DRIVER_NAMES[gpu.driver]}.`,
    remedy: `Set gpu.driver to "${driver}" in the profile.`,
  };
  return missing('warning', [otherDriver], finding);
}
