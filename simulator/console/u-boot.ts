import type { Profile } from '#core/formats/profile/schema';
import { GIB, MIB, US_PER_MS, US_PER_SECOND } from '#core/base/units';
import { LineEditor } from './line-editor';
import { parseCommandLine, ShellError } from './shell/syntax';
import type { Program, Tty } from './tty';

/** Tools know U-Boot by the version in its banner. These are the forms of this release. */
const BANNER = 'U-Boot 2012.10 (simulated)';
const LOAD_ADDRESS = '40007000';
const START_UP_US = 100 * US_PER_MS;
const LOAD_US = 200 * US_PER_MS;
const MAX_NESTED_SCRIPTS = 8;

export type Environment = Map<string, string>;

/** How a command leaves U-Boot, if it does. */
type Exit = 'kernel' | 'reset';

export function defaultEnvironment({ console, kernel }: Profile): Environment {
  return new Map([
    ['baudrate', String(console.baud)],
    ['bootargs', kernel.commandLine],
    ['bootcmd', `bootm ${LOAD_ADDRESS}`],
    ['bootdelay', '3'],
  ]);
}

/** One start of the boot loader. */
export class UBoot {
  private readonly environment: Environment;
  private scriptDepth = 0;
  /** The last command's, which `$?` gives. */
  private status = 0;

  private readonly commands = new Map<string, [string, (words: string[]) => Exit | void]>([
    ['boot', ["run the commands in 'bootcmd'", () => this.runVariables(['bootcmd'])]],
    ['bootm', ['start the kernel', () => 'kernel']],
    ['echo', ['print the arguments', (words) => this.say(words.join(' '))]],
    ['help', ['list the commands', () => this.help()]],
    ['printenv', ['print variables', (names) => this.printVariables(names)]],
    ['reset', ['reset the board', () => 'reset']],
    ['run', ['run the commands in a variable', (names) => this.runVariables(names)]],
    ['saveenv', ['keep the variables across resets', () => this.save()]],
    ['setenv', ['set a variable, or delete it', (words) => this.setVariable(words)]],
    ['version', ['print the version', () => this.say(`\n${BANNER}`)]],
  ]);

  /** @param saved What `saveenv` writes to. */
  constructor(
    private readonly tty: Tty,
    private readonly profile: Profile,
    private readonly saved: Environment,
  ) {
    this.environment = new Map(saved);
  }

  /** Returns the kernel's command line, or null for a reset. */
  *run(prompt: string): Program<string | null> {
    const { tty } = this;
    this.greet();
    yield* tty.sleep(START_UP_US);
    let exit = (yield* this.countDown()) ? this.runScript('boot') : undefined;
    const editor = new LineEditor(tty, tty, { interruptEcho: '<INTERRUPT>' });
    while (!exit) exit = this.runScript(yield* editor.read(prompt));

    if (exit === 'reset') {
      this.say('resetting ...');
      return null;
    }
    this.say(`## Booting kernel from Legacy Image at ${LOAD_ADDRESS} ...`);
    this.say(`   Image Name:   Linux-${this.profile.kernel.version}`);
    yield* tty.sleep(LOAD_US);
    this.say('   Loading Kernel Image ... OK\n\nStarting kernel ...\n');
    return this.environment.get('bootargs') ?? '';
  }

  private greet(): void {
    const { soc, cpu, model, memory } = this.profile;
    const size = memory.bytes % GIB ? `${memory.bytes / MIB} MiB` : `${memory.bytes / GIB} GiB`;
    this.say(`\n\n${BANNER}\n`);
    this.say(`CPU:   ${soc.replace('exynos', 'Exynos')} @ ${cpu.mhz} MHz`);
    this.say(`Board: ${model}\nDRAM:  ${size}`);
  }

  /** Returns whether it ran out. A negative delay turns autoboot off. */
  private *countDown(): Program<boolean> {
    const { tty } = this;
    let seconds = Number.parseInt(this.environment.get('bootdelay') ?? '', 10) || 0;
    if (seconds < 0) return false;
    const digits = () => `${String(seconds).padStart(2)} `;
    tty.print(`Hit any key to stop autoboot: ${digits()}`);
    while (seconds > 0) {
      yield* tty.waitFor(() => tty.hasKey, tty.nowUs + US_PER_SECOND);
      seconds = tty.hasKey ? 0 : seconds - 1;
      tty.print(`\b\b\b${digits()}`);
    }
    tty.print('\n');
    return tty.takeKey() === undefined;
  }

  private runScript(script: string): Exit | void {
    try {
      for (const { stages } of parseCommandLine(script, { hasPipes: false })) {
        const words = stages.flat().map((word) => word.expand((name) => this.expand(name)));
        const exit = this.runCommand(words);
        if (exit) return exit;
      }
    } catch (error) {
      // A failure ends the scripts that led to it too, so that one that runs itself stops.
      if (!(error instanceof ShellError) || this.scriptDepth > 0) throw error;
      this.fail(error.message);
    }
  }

  private expand(name: string): string | undefined {
    return name === '?' ? String(this.status) : this.environment.get(name);
  }

  private runCommand([name = '', ...words]: string[]): Exit | void {
    // U-Boot takes any start of a command's name that is unambiguous.
    const [only, other] = [...this.commands.keys()].filter((known) => known.startsWith(name));
    const command = this.commands.get(only && !other ? only : name.replace(/^\?$/, 'help'));
    this.status = 0;
    if (command) return command[1](words);
    this.fail(`Unknown command '${name}' - try 'help'`);
  }

  private runVariables(names: string[]): Exit | void {
    if (this.scriptDepth === MAX_NESTED_SCRIPTS) throw new ShellError('## Error: nested too deep');
    this.scriptDepth++;
    try {
      for (const name of names) {
        const exit = this.runScript(this.lookUp(name) ?? '');
        if (exit) return exit;
      }
    } finally {
      this.scriptDepth--;
    }
  }

  private printVariables(names: string[]): void {
    for (const name of names.length > 0 ? names : [...this.environment.keys()].sort()) {
      const value = this.lookUp(name);
      if (value !== undefined) this.say(`${name}=${value}`);
    }
  }

  private lookUp(name: string): string | undefined {
    if (!this.environment.has(name)) this.fail(`## Error: "${name}" not defined`);
    return this.environment.get(name);
  }

  private setVariable([name, ...words]: string[]): void {
    if (!name) this.fail('Usage:\nsetenv name value ...');
    else if (words.length > 0) this.environment.set(name, words.join(' '));
    else this.environment.delete(name);
  }

  private save(): void {
    this.saved.clear();
    for (const [name, value] of this.environment) this.saved.set(name, value);
    this.say('Saving Environment to MMC...');
  }

  private help(): void {
    for (const [name, [summary]] of this.commands) this.say(`${name.padEnd(8)}- ${summary}`);
  }

  private fail(complaint: string): void {
    this.say(complaint);
    this.status = 1;
  }

  private say(line: string): void {
    this.tty.print(`${line}\n`);
  }
}
