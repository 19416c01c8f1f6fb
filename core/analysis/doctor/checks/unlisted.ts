/** Hardware that the profile does not list. The board outranks the profile, so it is looked for. */
import { describeBound, type Binding } from '../binding';
import type { BusDevice, DoctorFacts } from '../facts';
import { listOf } from '../problems';
import { driverProbeProblems } from '../driver-probe-problems';
import type { ProfileDevice } from '../topics';
import { absent, missing, passed, type CheckResult } from '../check-result';
import { kernelArgument } from './board';

type Role = ProfileDevice['role'];

const NOT_LISTED = 'The profile does not list it.';

/** What device trees and board files call each role's devices: "12530000.mmc", "s3c-sdhci.2". */
const DEVICE_NAMES: Record<Role, RegExp> = {
  display: /\.(fimd|mixer|decon)$|^(exynos4-fb|s3c-fb)\b/,
  hdmi: /\.hdmi$|^(exynos4|s5p)-hdmi$/,
  codec: /\.(video-)?codec$|^s5p-mfc(-v\d)?$/,
  mmc: /\.(mmc|sdhci|mshc|dwmmc)\d?$|-sdhci\.\d|^dw_mmc/,
  usb: /\.(usb|ehci|ohci|hsotg)$|-(ehci|ohci|hsotg)$/,
  ethernet: /\.ethernet$/,
  wifi: /\.wifi$/,
  audio: /\.i2s$|^samsung-i2s|^sound$/,
  touch: /\.touchscreen$/,
  pmic: /-pmic(\.\d+)?$/,
};

/** On I2C, SPI and SDIO a device has a bus address for a name, and its node tells what it is. */
const NODE_NAMES: Partial<Record<Role, RegExp>> = {
  wifi: /\/wifi@\w+$/,
  touch: /\/touchscreen@\w+$/,
  pmic: /\/\w*pmic@\w+$/,
};

export function checkUnlistedRole(facts: DoctorFacts, role: Role): CheckResult {
  const devices = facts.devices.filter(
    ({ name, node }) => DEVICE_NAMES[role].test(name) || NODE_NAMES[role]?.test(node ?? ''),
  );
  const bound = devices.filter(({ driver }) => driver);
  const offered = facts.classDevices.filter((device) => device.role === role);
  const evidence = [
    describeBound({ bound }),
    offered.length ? `The kernel offers ${listOf(offered.map(({ name }) => name))}.` : '',
    role === 'mmc' && hasRootOnMmc(facts) ? 'The root file system is on it.' : '',
  ].filter(Boolean);
  if (evidence.length) return passed([...evidence, NOT_LISTED].join(' '));
  return judgeUndriven(facts, devices);
}

/** For a block that has a check of its own. Null where sysfs has no such device. */
export function checkUnlistedBlock(facts: DoctorFacts, binding: Binding): CheckResult | null {
  if (binding.bound.length) return passed(`${describeBound(binding)} ${NOT_LISTED}`);
  return binding.unbound.length ? judgeUndriven(facts, binding.unbound) : null;
}

function hasRootOnMmc(facts: DoctorFacts): boolean {
  return kernelArgument(facts, 'root')?.startsWith('root=/dev/mmcblk') ?? false;
}

/** A driver that tried and failed is worth a warning. One that was never built is not. */
function judgeUndriven(facts: DoctorFacts, devices: BusDevice[]): CheckResult {
  if (!devices.length) return absent();
  const problems = devices.flatMap((device) => driverProbeProblems(facts, device));
  if (problems.length) return missing('warning', problems, NOT_LISTED);
  const names = listOf(devices.map(({ name }) => name));
  return { ...absent(`No driver is bound to ${names}. ${NOT_LISTED}`), label: 'no driver' };
}
