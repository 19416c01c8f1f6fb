import { allOf, type Declared, type KernelFiles } from './declarations';

/** Options without their "CONFIG_", and their values. One that is absent is off. */
export type ConfigValues = Record<string, string>;

/** Options to set, each after those that it depends on. "n" turns one off. */
export type Changes = Map<string, 'y' | 'n'>;

type Expression =
  | { operator: '&&' | '||'; terms: Expression[] }
  | { operator: '!'; term: Expression }
  | { operator: '=' | '!='; option: string; value: string }
  | { operator: 'on'; option: string };

const TOKEN = /\$\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|"[^"]*"|\w+|&&|\|\||[!<>]?=|[!()<>]/g;
const TRUE: Expression = { operator: '&&', terms: [] };
/** These make a kernel for testing builds, and are no way to get a driver. */
const NEVER_SET = new Set(['COMPILE_TEST', 'BROKEN', 'UML']);
/** No real option is this many dependencies away from being set. */
const MAX_DEPTH = 8;
const MAX_SETTERS = 12;

export function parseConfig(lines: string[]): ConfigValues {
  const values: ConfigValues = {};
  for (const line of lines) {
    const [, option, value = ''] = /^CONFIG_(\w+)=(.*)/.exec(line.trim()) ?? [];
    if (option) values[option] = value;
  }
  return values;
}

/** What cannot be judged here, such as a test of the compiler, is taken to be true. */
function parseExpression(text: string): Expression {
  const tokens: string[] = text.match(TOKEN) ?? [];
  function list(operator: '&&' | '||'): Expression {
    const next = () => (operator === '||' ? list('&&') : single());
    const terms = [next()];
    while (tokens[0] === operator && tokens.shift()) terms.push(next());
    return terms.length > 1 ? { operator, terms } : terms[0]!;
  }
  function single(): Expression {
    const option = tokens.shift() ?? 'y';
    if (option === '!') {
      const term = single();
      return term === TRUE ? TRUE : { operator: '!', term };
    }
    if (option === '(') {
      const inner = list('||');
      tokens.shift();
      return inner;
    }
    const [operator, value = ''] = /^[!<>]?=$|^[<>]$/.test(tokens[0] ?? '')
      ? tokens.splice(0, 2)
      : [];
    if (!/^\w+$/.test(option)) return TRUE;
    if (operator === '=' || operator === '!=') return { operator, option, value };
    return operator ? TRUE : { operator: 'on', option };
  }
  return list('||');
}

/** A config, read with the Kconfig files of its kernel: what is on, and what it takes to turn more on. */
export class Kconfig {
  private readonly plans = new Map<string, Changes | null>();

  /** @param machine The board's compatibles, which say whose ARCH_ options may be turned on. */
  constructor(
    private readonly kernel: KernelFiles,
    private readonly values: ConfigValues,
    private readonly machine = '',
  ) {}

  /** The folder of the config's architecture. The files of all others are passed over. */
  get architecture(): string {
    const known = ['ARM64', 'RISCV', 'X86', 'MIPS'].find((name) => this.values[name] === 'y');
    return `arch/${known?.toLowerCase() ?? 'arm'}/`;
  }

  isForeign(file: string): boolean {
    return (
      file.startsWith('arch/') && !file.startsWith(this.architecture) && file !== 'arch/Kconfig'
    );
  }

  valueOf(option: string): string {
    return /^(?:[ymn]|\d+)$/.test(option) ? option : (this.values[option] ?? 'n');
  }

  /** The options that a condition asks to be on. */
  optionsIn(condition: string): string[] {
    return condition.match(/(?<![!=\w])[A-Z\d]\w*/g) ?? [];
  }

  /**
   * The fewest changes that meet a condition: none if it is met, and null if nothing can meet it.
   * An option that is on needs its dependencies too, since `make` drops it without them.
   */
  changesFor(condition: string): Changes | null {
    return this.solve(parseExpression(condition), true, []);
  }

  /**
   * Lines for merge_config.sh. What depends on a module can itself be no more than a module.
   * @param named An option with no prompt follows from the others, and is left out unless it is here.
   */
  fragment(changes: Changes, named: string[]): string[] {
    const values = new Kconfig(this.kernel, { ...this.values });
    return [...changes].flatMap(([option, change]) => {
      const [definition] = this.definitions(option);
      const needs = definition ? parseExpression(this.dependenciesOf(definition)) : TRUE;
      const isModule = definition?.kind.endsWith('tristate') && values.levelOf(needs) === 'm';
      const value = (values.values[option] = change === 'y' && isModule ? 'm' : change);
      if (definition?.kind.startsWith('hidden') && !named.includes(`CONFIG_${option}`)) return [];
      return value === 'n' ? `# CONFIG_${option} is not set` : `CONFIG_${option}=${value}`;
    });
  }

  private levelOf(expression: Expression): string {
    switch (expression.operator) {
      case 'on':
        return this.valueOf(expression.option);
      case '!':
        return { y: 'n', m: 'm' }[this.levelOf(expression.term)] ?? 'y';
      case '=':
      case '!=': {
        const { option, value, operator } = expression;
        const other = value.startsWith('"') ? value : this.valueOf(value);
        const isEqual = this.valueOf(option).replaceAll('"', '') === other.replaceAll('"', '');
        return isEqual === (operator === '=') ? 'y' : 'n';
      }
      default: {
        const levels = expression.terms.map((term) => this.levelOf(term));
        const [first, last] = expression.operator === '&&' ? ['n', 'y'] : ['y', 'n'];
        return [first, 'm'].find((level) => levels.includes(level)) ?? last;
      }
    }
  }

  /** @param trail The options that are being turned on for this one, which it must not lean on. */
  private solve(expression: Expression, wanted: boolean, trail: string[]): Changes | null {
    if (expression.operator === 'on' && wanted) return this.turnOn(expression.option, trail);
    if (expression.operator === '&&' && wanted) {
      return merged(expression.terms.map((term) => this.solve(term, true, trail)));
    }
    const level = this.levelOf(expression);
    if (wanted ? level !== 'n' : level !== 'y') return new Map();
    switch (expression.operator) {
      case 'on':
        return this.canBeChosen(expression.option) ? new Map([[expression.option, 'n']]) : null;
      case '!':
        return this.solve(expression.term, !wanted, trail);
      case '=':
      case '!=': {
        const { option, value, operator } = expression;
        const isOn = (value !== 'n') === (wanted === (operator === '='));
        if (isOn && this.valueOf(option) === 'm') return new Map([[option, 'y']]);
        return this.solve({ operator: 'on', option }, isOn, trail);
      }
      default: {
        const plans = expression.terms.map((term) => this.solve(term, wanted, trail));
        return expression.operator === '||' && !wanted ? merged(plans) : shortest(plans);
      }
    }
  }

  private turnOn(option: string, trail: string[]): Changes | null {
    const isOn = this.valueOf(option) !== 'n';
    if (trail.includes(option) || trail.length > MAX_DEPTH) return isOn ? new Map() : null;
    if (!this.plans.has(option)) this.plans.set(option, this.plan(option, [...trail, option]));
    return this.plans.get(option)!;
  }

  private plan(option: string, trail: string[]): Changes | null {
    const meet = (condition: string) => this.solve(parseExpression(condition), true, trail);
    const definitions = this.definitions(option);
    const needs = shortest(definitions.map((one) => meet(this.dependenciesOf(one))));
    const setters = this.kernel.find('setter', option).filter(({ file }) => !this.isForeign(file));
    if (this.valueOf(option) !== 'n') {
      // A select overrides dependencies.
      const isSelected = () =>
        setters.some(
          (one) => one.kind === 'select' && this.levelOf(parseExpression(one.condition)) !== 'n',
        );
      return needs?.size && !isSelected() ? needs : new Map();
    }
    // Another machine's option is no remedy.
    const machine = /^(?:ARCH|MACH|PLAT)_(.*)/.exec(option)?.[1]?.toLowerCase() ?? '';
    if (NEVER_SET.has(option) || !this.machine.includes(machine)) return null;
    const own: Changes = new Map([[option, 'y']]);
    if (!definitions.length) return trail.length > 1 || option === 'n' ? null : own;
    if (this.canBeChosen(option)) return merged([needs, own]);
    const plans = setters.slice(0, MAX_SETTERS).map(({ kind, condition }) => {
      return merged([kind === 'default' ? needs : new Map(), meet(condition), own]);
    });
    return shortest(plans);
  }

  /** Whether it has a prompt. */
  canBeChosen(option: string): boolean {
    return this.definitions(option).some(({ kind }) => kind === 'bool' || kind === 'tristate');
  }

  private definitions(option: string): Declared<'option'>[] {
    return this.kernel.find('option', option).filter(({ file }) => !this.isForeign(file));
  }

  /** Its own, and those of the menus through which its file is taken in. */
  private dependenciesOf({ file, condition }: Declared<'option'>): string {
    const conditions = [condition];
    const files = new Set([file]);
    for (const one of files) {
      const source = this.kernel.find('source', one).find(({ file }) => !this.isForeign(file));
      if (source) conditions.unshift(source.condition);
      if (source) files.add(source.file);
    }
    return allOf(conditions);
  }
}

function merged(plans: (Changes | null)[]): Changes | null {
  return plans.includes(null) ? null : new Map(plans.flatMap((plan) => [...plan!]));
}

function shortest(plans: (Changes | null)[]): Changes | null {
  return plans.filter((plan) => plan !== null).sort((a, b) => a.size - b.size)[0] ?? null;
}
