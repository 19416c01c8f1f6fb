import { seriesOf } from '../../../base/kernel-release';
import { describesBoard } from '../../../formats/profile/match-board';
import type { Profile } from '../../../formats/profile/schema';
import { describeSoc } from '../../../formats/profile/socs';
import { formatBytes, MIB } from '../../../base/units';
import { kernelSince, type DoctorFacts } from '../facts';
import { valueOf } from '../kconfig/fragment';
import { logged } from '../kernel-log';
import { optionsOff, whyNotBuilt } from '../problems';
import { absent, missing, passed, type Problem, type CheckResult } from '../check-result';

/** The share of RAM that reservations and the kernel itself may hide. */
const RAM_TOLERANCE = 1 / 8;
const OTHER_PROFILE = 'Choose another profile, or edit this one.';

function differs(finding: string, remedy = OTHER_PROFILE): Problem {
  return { cause: 'differs-from-profile', finding, remedy };
}

/** The last one counts. */
export function kernelArgument({ commandLine }: DoctorFacts, name: string): string | undefined {
  return commandLine.split(/\s+/).findLast((word) => word.startsWith(`${name}=`));
}

export function checkModel(facts: DoctorFacts, profile: Profile, drafted: boolean): CheckResult {
  const { model, compatible } = facts;
  if (!model && !compatible.length) {
    return { status: 'unknown', finding: 'The board does not name itself.' };
  }
  if (drafted) {
    const finding = `No profile describes "${model}", so a profile was drafted from what the board reports.`;
    return missing('warning', [differs(finding, 'Choose the nearest profile, or write one.')]);
  }
  if (describesBoard(profile, facts)) return passed(model);
  const finding = `The board is "${model}"; the profile is for "${profile.model}".`;
  const remedy = "Choose this board's profile, or check which .dtb the boot loader passes.";
  return missing('failed', [differs(finding, remedy)]);
}

/** Null for an SoC that the simulator models. */
export function checkSoc(_facts: DoctorFacts, profile: Profile): CheckResult | null {
  if (profile.soc !== 'other') return null;
  const finding =
    `${describeSoc(profile)}. The console, logs, recordings and CMA sizing work on any SoC. ` +
    "Simulated timings, the G2D, the display and the System MMU are an Exynos4's.";
  return { status: 'warning', finding };
}

export function checkKernel({ kernel }: DoctorFacts, profile: Profile): CheckResult {
  const { version } = profile.kernel;
  if (seriesOf(kernel) === seriesOf(version)) return passed(`Linux ${kernel}`);
  const finding = `Linux ${kernel}; the profile follows ${version}.`;
  return missing('warning', [differs(finding, 'Set kernel.version in a copy of the profile.')]);
}

export function checkMemory(facts: DoctorFacts, { memory }: Profile): CheckResult {
  const bytes = facts.ramBytes ?? facts.usableRamBytes;
  if (bytes === null) return { status: 'unknown', finding: '/proc/meminfo cannot be read.' };
  const found = `${formatBytes(bytes)} of ${facts.ramBytes ? 'RAM' : 'usable RAM'}`;
  if (Math.abs(bytes - memory.bytes) <= memory.bytes * RAM_TOLERANCE) return passed(found);

  const finding = `${found}; the profile has ${formatBytes(memory.bytes)}.`;
  if (bytes > memory.bytes) return missing('warning', [differs(finding)]);
  const limit = kernelArgument(facts, 'mem');
  if (limit) {
    const remedy = "If that is not meant, remove it from the boot loader's bootargs.";
    const problem = { finding: `The command line has ${limit}.`, remedy };
    return missing('warning', [{ cause: 'command-line', ...problem }], finding);
  }
  if (valueOf(facts, 'HIGHMEM') === 'n')
    return missing('failed', [optionsOff(['HIGHMEM'])], finding);
  const remedy = `Check the memory banks that the boot loader reports. ${OTHER_PROFILE}`;
  return missing('failed', [differs(finding, remedy)]);
}

export function checkCma(facts: DoctorFacts, { cma }: Profile): CheckResult {
  const wantedBytes = cma.areas.reduce((sum, area) => sum + area.bytes, 0);
  const bytes = facts.cmaBytes ?? 0;
  if (!bytes && !wantedBytes) return absent();
  const found = bytes ? `${formatBytes(bytes)} reserved` : 'Nothing is reserved';
  if (bytes === wantedBytes) return passed(found);

  const finding = `${found}; the profile has ${formatBytes(wantedBytes)}.`;
  if (bytes > wantedBytes) return missing('warning', [differs(finding)]);
  return missing('failed', whyTooLittleCma(facts, (cma.areas[0]?.bytes ?? 0) / MIB), finding);
}

function whyTooLittleCma(facts: DoctorFacts, defaultMib: number): Problem[] {
  const refusals = logged(facts.log, 'cma.reserve-failed');
  const argument = kernelArgument(facts, 'cma');
  if (refusals.length) {
    return [
      {
        cause: 'reservation-failed',
        finding: `The kernel could not reserve ${argument ?? 'an area'} at boot.`,
        remedy: 'Make it smaller, or move it clear of the kernel, initrd and other reservations.',
        evidence: refusals.map(({ text }) => text),
      },
    ];
  }

  const size = { option: 'CMA_SIZE_MBYTES', value: String(defaultMib) };
  const options = kernelSince(facts, '3.12') ? ['CMA', 'DMA_CMA'] : ['CMA'];
  if (facts.cmaBytes === null || options.some((option) => valueOf(facts, option) === 'n')) {
    return whyNotBuilt(facts, options).map(({ settings, ...problem }) => ({
      ...problem,
      settings: settings && [...settings, size],
    }));
  }

  const wanted = `cma=${defaultMib}M`;
  if (argument && argument !== wanted) {
    const finding = `The command line has ${argument}.`;
    return [{ cause: 'command-line', finding, remedy: `Boot with ${wanted}.` }];
  }
  const builtMib = valueOf(facts, size.option);
  if (argument || builtMib === size.value) {
    const finding = 'The default size is as in the profile, so other reservations differ.';
    return [differs(finding, 'Check /reserved-memory in the device tree, or the board file.')];
  }
  const finding = builtMib ? `CONFIG_${size.option} is ${builtMib}.` : '';
  const remedy = `Boot with ${wanted}, or rebuild the kernel with the fragment.`;
  return [{ ...differs(finding, remedy), settings: [size] }];
}
