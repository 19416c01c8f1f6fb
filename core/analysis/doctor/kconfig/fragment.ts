import { kernelSince, type DoctorFacts } from '../facts';
import { KERNEL_OPTIONS, moduleNamesOf } from './options';

/** An option and, unless it only has to be on, the value that it must have. "n" is off. */
export interface Setting {
  option: string;
  value?: string;
}

export function existsInKernel(facts: DoctorFacts, option: string): boolean {
  const { since, until } = KERNEL_OPTIONS[option] ?? {};
  return (!since || kernelSince(facts, since)) && !(until && kernelSince(facts, until));
}

/** "n" where it is off, and null where nothing tells. */
export function valueOf(facts: DoctorFacts, option: string): string | null {
  if (facts.config) return facts.config.values[option] ?? 'n';
  const modules = [...facts.loadedModules, ...facts.installedModules];
  if (moduleNamesOf(option).some((name) => modules.includes(name))) return 'm';
  const isAtWork: Record<string, boolean> = {
    CMA: facts.cmaBytes !== null,
    DMA_CMA: Boolean(facts.cmaBytes),
    DEBUG_FS: facts.filesystems.includes('debugfs'),
    FTRACE: facts.tracingFolder !== null,
    DMABUF_HEAPS: facts.heaps.length > 0,
    DRM: facts.drmCards.length > 0,
    DRM_EXYNOS: facts.platformDrivers.includes('exynos-drm'),
  };
  return isAtWork[option] ? 'y' : null;
}

export function isOn(facts: DoctorFacts, option: string): boolean {
  return ['y', 'm'].includes(valueOf(facts, option) ?? 'n');
}

/** The option and all that it depends on in this kernel, dependencies first. */
export function withDependencies(facts: DoctorFacts, option: string): string[] {
  if (!existsInKernel(facts, option)) return [];
  const needs = KERNEL_OPTIONS[option]?.needs ?? [];
  return [...new Set([...needs.flatMap((need) => withDependencies(facts, need)), option])];
}

/**
 * The lines that would bring these settings about on this kernel. Of two settings that contradict
 * each other, the later one is dropped, together with whatever only it needs.
 */
export function configFragment(facts: DoctorFacts, settings: Setting[]): string[] {
  const chosen = new Map<string, string>();
  for (const setting of settings) {
    const values = valuesFor(facts, setting);
    const contradicts = values.some(([option, value]) => (chosen.get(option) ?? value) !== value);
    if (!contradicts) for (const [option, value] of values) chosen.set(option, value);
  }
  return [...chosen]
    .filter(([option, value]) => valueOf(facts, option) !== value)
    .map(([option, value]) =>
      value === 'n' ? `# CONFIG_${option} is not set` : `CONFIG_${option}=${value}`,
    );
}

function valuesFor(facts: DoctorFacts, { option, value }: Setting): [string, string][] {
  if (value === 'n') return [[option, value]];
  return withDependencies(facts, option).flatMap((name): [string, string][] => {
    const rival = KERNEL_OPTIONS[name]?.excludes;
    const own = name === option && value ? value : valueWhenOn(facts, name);
    return [...(rival ? valuesFor(facts, { option: rival, value: 'n' }) : []), [name, own]];
  });
}

/** What depends on a module can itself be no more than a module. */
function valueWhenOn(facts: DoctorFacts, option: string): string {
  const known = KERNEL_OPTIONS[option];
  if (known && !known.module) return 'y';
  if (valueOf(facts, option) === 'y') return 'y';
  const isModule = (name: string) => name !== 'I2C' && valueOf(facts, name) === 'm';
  return withDependencies(facts, option).some(isModule) ? 'm' : 'y';
}
