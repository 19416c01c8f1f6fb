import { allOf, folderOf, type KernelFiles } from './declarations';

/** A line such as `exynosdrm-$(CONFIG_DRM_EXYNOS_FIMD) += exynos_drm_fimd.o`. */
interface Rule {
  /** "obj", or the module that the items are parts of. */
  list: string;
  conditions: string[];
  items: string[];
}

const ASSIGNMENT = /^([\w-]+?)(?:-(y|m|objs|\$[({].*[)}]))?\s*[:+?]?=\s*(.*)/;
/** These lists name what is built, and are no modules. */
const TOP_LISTS = /^(?:obj|lib|core|drivers|machine|plat)$/;

/** Reads the Makefiles, to say which options build a file. */
export class Kbuild {
  private readonly rules = new Map<string, Rule[]>();

  constructor(private readonly kernel: KernelFiles) {}

  /** As an expression of Kconfig, the outermost folder's option first and the file's own last. */
  conditionOf(file: string): string {
    return allOf([...new Set(this.conditionsOf(file.replace(/\.[ch]$/, '.o')))]);
  }

  /** The file, and the others that are linked into one module with it. */
  moduleOf(file: string): string[] {
    const { folder, rules } = this.rulesNaming(file.replace(/\.c$/, '.o'));
    const lists = rules.map(({ list }) => list).filter((list) => !TOP_LISTS.test(list));
    const parts = this.rulesIn(folder).flatMap(({ list, items }) =>
      lists.includes(list) ? items : [],
    );
    return [...new Set([file, ...parts.map((part) => folder + part.replace(/\.o$/, '.c'))])];
  }

  /** @param path An object, or a folder with its final slash. */
  private conditionsOf(path: string): string[] {
    if (!path) return [];
    const { folder, rules } = this.rulesNaming(path);
    const ways = rules.flatMap((rule) => this.waysToBuild(rule, folder, []));
    const alternatives = [...new Set(ways.map(allOf))];
    const own =
      alternatives.length === 1
        ? ways[0]!
        : alternatives.includes('')
          ? []
          : [alternatives.join(' || ')];
    return [...this.conditionsOf(folder), ...own];
  }

  private waysToBuild({ list, conditions }: Rule, folder: string, trail: string[]): string[][] {
    if (TOP_LISTS.test(list) || trail.includes(list)) return [conditions];
    const users = this.rulesIn(folder).filter(
      (rule) =>
        rule.list !== list &&
        rule.items.some((item) => item === `${list}.o` || item.startsWith(`$(${list}`)),
    );
    const ways = users.flatMap((rule) => this.waysToBuild(rule, folder, [...trail, list]));
    return users.length ? ways.map((way) => [...way, ...conditions]) : [conditions];
  }

  /** The nearest Makefile that names a path may be some folders above it. */
  private rulesNaming(path: string): { folder: string; rules: Rule[] } {
    const own = folderOf(path.replace(/\/$/, ''));
    for (let folder = own; folder; folder = folderOf(folder.slice(0, -1))) {
      const item = path.slice(folder.length);
      const machine = /^(?:mach|plat)-(.*)\/$/.exec(item)?.[1];
      const rules = this.rulesIn(folder).filter(({ items }) => items.includes(machine ?? item));
      if (rules.length) return { folder, rules };
    }
    return { folder: own, rules: [] };
  }

  private rulesIn(folder: string): Rule[] {
    let rules = this.rules.get(folder);
    if (!rules) {
      const texts = ['Kbuild', 'Makefile'].map((name) => this.kernel.read(folder + name) ?? '');
      this.rules.set(folder, (rules = parseMakefile(texts.join('\n'))));
    }
    return rules;
  }
}

function parseMakefile(text: string): Rule[] {
  const rules: Rule[] = [];
  const open: string[] = [];
  for (const line of text.replaceAll('\\\n', ' ').replace(/#.*/g, '').split('\n')) {
    const statement = line.trim();
    if (/^(?:else|endif)\b/.test(statement)) open.pop();
    if (/^(?:else|ifn?def|ifn?eq)\b/.test(statement)) open.push(optionTestedBy(statement));
    const [, list, suffix = '', items = ''] = ASSIGNMENT.exec(statement) ?? [];
    if (!list) continue;
    const conditions = [...open, /CONFIG_(\w+)/.exec(suffix)?.[1] ?? ''].filter(Boolean);
    rules.push({ list, conditions, items: items.split(/\s+/) });
  }
  return rules;
}

/** The option that must be on for a conditional's first branch. Empty for any other test. */
function optionTestedBy(statement: string): string {
  const test =
    /^(?:ifdef CONFIG_(\w+)|ifeq \(\$\(CONFIG_(\w+)\), ?[ym]\)|ifneq \(\$\(CONFIG_(\w+)\), ?\))$/;
  return test.exec(statement)?.slice(1).find(Boolean) ?? '';
}
