import type { Profile } from '../../../formats/profile/schema';
import { describeBound, disabledNodes, findBinding, isWorking, whyUnbound } from '../binding';
import type { DoctorFacts } from '../facts';
import { hardwareOf, MALI, SYSTEM_MMU, type Hardware } from '../hardware';
import { buildObstacles } from '../obstacles';
import type { ProfileDevice } from '../topics';
import { absent, missing, passed, type Obstacle, type Verdict } from '../verdict';

const VENDOR_MALI: Hardware = { ...MALI, options: ['MALI400'], driver: undefined };
const MALI_DRIVER_NAMES = { lima: 'lima', vendor: "ARM's vendor driver" };

function checkBound(facts: DoctorFacts, hardware: Hardware): Verdict {
  const binding = findBinding(facts, hardware);
  const finding = describeBound(binding);
  if (isWorking(binding)) return passed(finding);
  return missing('failed', whyUnbound(facts, hardware, binding), finding);
}

/** What the profile lacks is no fault, but the way to it is worth knowing. */
function checkUnexpected(facts: DoctorFacts, hardware: Hardware): Verdict {
  const binding = findBinding(facts, hardware);
  if (isWorking(binding)) return passed(`${describeBound(binding)} The profile has none.`);
  const [node, ...others] = binding.nodes;
  if (!node?.disabledBy || others.length) return absent();
  const remedy = "To use it, enable it in the board's .dts and add it to the profile.";
  return { ...absent(), obstacles: [{ ...disabledNodes(hardware, [node]), remedy }] };
}

/** A profile for another generation of kernels has neither the right names nor the right options. */
function cannotLookFor(facts: DoctorFacts, device: ProfileDevice): Verdict | null {
  const field = facts.tree ? 'compatible' : 'sysfsNames';
  if (device[field].length || findBinding(facts, hardwareOf(device)).unbound.length) return null;
  return missing('unknown', [
    {
      cause: 'differs-from-profile',
      finding: `It was not found, but the profile lacks the "${field}" that this kernel goes by.`,
      remedy: 'Add that to the device in the profile.',
    },
  ]);
}

export function checkDevice(facts: DoctorFacts, device: ProfileDevice): Verdict {
  const hardware = hardwareOf(device);
  const verdict = checkBound(facts, hardware);
  if (verdict.status !== 'passed') return cannotLookFor(facts, device) ?? verdict;
  // A PMIC binds without its regulators, and a display controller without its output.
  const partsOff = buildObstacles(facts, hardware.options).filter(
    ({ cause }) => cause === 'option-off',
  );
  return partsOff.length ? missing('warning', partsOff, verdict.finding) : verdict;
}

export function checkSystemMmu(facts: DoctorFacts, profile: Profile): Verdict {
  return profile.systemMmu ? checkBound(facts, SYSTEM_MMU) : checkUnexpected(facts, SYSTEM_MMU);
}

export function checkMali(facts: DoctorFacts, { gpu }: Profile): Verdict {
  if (!gpu) return checkUnexpected(facts, MALI);
  const binding = findBinding(facts, MALI);
  const isLima = binding.bound.some(({ driver }) => driver === MALI.driver);
  // Early vendor drivers take the hardware without a device in sysfs.
  if (!binding.bound.length && !facts.deviceFiles.includes('/dev/mali')) {
    if (gpu.driver === 'lima') return checkBound(facts, MALI);
    const origin = "ARM's driver is no part of mainline Linux: it comes with the vendor's kernel.";
    return missing('failed', whyUnbound(facts, VENDOR_MALI, binding), origin);
  }

  const driver = isLima ? 'lima' : 'vendor';
  const finding = describeBound(binding) || '/dev/mali is there.';
  if (driver === gpu.driver) return passed(finding);
  const otherDriver: Obstacle = {
    cause: 'differs-from-profile',
    finding: `The profile has ${MALI_DRIVER_NAMES[gpu.driver]}.`,
    remedy: `Set gpu.driver to "${driver}" in the profile.`,
  };
  return missing('warning', [otherDriver], finding);
}
