import type { DoctorFacts } from './facts';
import { existsInKernel, isOn, valueOf, withDependencies } from './kconfig/fragment';
import { KERNEL_OPTIONS, moduleNamesOf } from './kconfig/options';
import type { Problem } from './check-result';

const LIST = new Intl.ListFormat('en-GB');

export const NOT_ROOT: Problem = {
  cause: 'not-root',
  finding: 'Only root may look.',
  remedy: 'Log in as root.',
};

export function listOf(words: string[]): string {
  return LIST.format(words);
}

function named(options: string[]): string {
  return listOf(options.map((option) => `CONFIG_${option}`));
}

export function tooOld(facts: DoctorFacts, feature: string, since: string): Problem {
  return {
    cause: 'kernel-too-old',
    finding: `Linux ${facts.kernel} is too old for ${feature}.`,
    remedy: `Use Linux ${since} or later.`,
  };
}

export function optionsOff(options: string[]): Problem {
  return {
    cause: 'option-off',
    finding: `${named(options)} ${options.length > 1 ? 'are' : 'is'} off.`,
    remedy: 'Rebuild the kernel with the fragment.',
    settings: options.map((option) => ({ option })),
  };
}

/** Why this kernel lacks these options: it is too old, they are off, or a module is not loaded. */
export function kernelBuildProblems(facts: DoctorFacts, options: string[]): Problem[] {
  // The last option is the feature itself. Those before it may differ between releases.
  const feature = options.at(-1) ?? '';
  const since = KERNEL_OPTIONS[feature]?.since;
  if (since && !existsInKernel(facts, feature) && !isOn(facts, feature)) {
    return [tooOld(facts, named([feature]), since)];
  }
  const existing = options.filter((option) => existsInKernel(facts, option));
  const off = existing.filter((option) => valueOf(facts, option) === 'n');
  return off.length ? [optionsOff(off)] : moduleProblems(facts, existing);
}

function moduleProblems(facts: DoctorFacts, options: string[]): Problem[] {
  const unloaded = options.flatMap((option) => {
    // An option such as DRM_EXYNOS_FIMD is a part of the module that it depends on.
    const owner = withDependencies(facts, option).findLast((name) => KERNEL_OPTIONS[name]?.module);
    if (!owner || valueOf(facts, owner) !== 'm') return [];
    const names = moduleNamesOf(owner);
    if (names.some((name) => facts.loadedModules.includes(name))) return [];
    return names.find((name) => facts.installedModules.includes(name)) ?? names.slice(0, 1);
  });
  if (!unloaded.length) return [];

  const modules = [...new Set(unloaded)];
  const lacking = modules.filter((module) => !facts.installedModules.includes(module));
  const commands = modules.map((module) => `modprobe ${module}`);
  const notInstalled: Problem = {
    cause: 'module-not-installed',
    finding: `Built as a module, but /lib/modules/${facts.kernel} lacks ${listOf(lacking)}.`,
    remedy: "Install this kernel's modules with make modules_install, then load it.",
    commands,
  };
  const notLoaded: Problem = {
    cause: 'module-not-loaded',
    finding: `Built as a module that is not loaded: ${listOf(modules)}.`,
    remedy: 'Load it.',
    commands,
  };
  return [lacking.length ? notInstalled : notLoaded];
}

/** The problem to report when something is missing and no cause was found. */
export function undetermined(facts: DoctorFacts, options: string[], otherwise: string): Problem {
  const open = options.filter(
    (option) => existsInKernel(facts, option) && valueOf(facts, option) === null,
  );
  if (!open.length) {
    return { cause: 'undetermined', finding: otherwise, remedy: "Read the kernel's boot log." };
  }
  return {
    ...optionsOff(open),
    cause: 'undetermined',
    finding: `Probably built without ${named(open)}; the kernel does not show its configuration.`,
  };
}

/** Why a feature is missing that nothing but its options provides. Never empty. */
export function whyNotBuilt(facts: DoctorFacts, options: string[]): Problem[] {
  const found = kernelBuildProblems(facts, options);
  if (found.length) return found;
  return [undetermined(facts, options, `It is missing although built with ${named(options)}.`)];
}

/** The kernel has these devices, but a program could not open them. */
export function deviceFileProblems(facts: DoctorFacts, paths: string[]): Problem[] {
  const lacking = paths.filter((path) => !facts.deviceFiles.includes(path));
  if (!lacking.length) return [];
  return [
    {
      cause: 'not-mounted',
      finding: `The kernel has it, but there is no ${listOf(lacking)}.`,
      remedy: 'Mount devtmpfs (CONFIG_DEVTMPFS), or run udev or mdev.',
      commands: ['mount -t devtmpfs devtmpfs /dev'],
    },
  ];
}
