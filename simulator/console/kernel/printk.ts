import type { Profile } from '#core/formats/profile/schema';
import { US_PER_SECOND } from '#core/base/units';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Tty } from '../tty';
import type { BootArguments } from './boot-arguments';

const KEPT_LINES = 4096;
/** The console shows the messages whose level is below its own. */
const CONSOLE_LEVEL = { usual: 7, quiet: 4, silent: 0 };
const MICROSECOND_DIGITS = 6;
const TIMESTAMP_WIDTH = 12;

/** The kernel's clock and message buffer, from its first instruction on. */
export class Printk {
  /** On the terminal's clock. */
  readonly startUs: number;
  private kept: string[] = [];
  private latestUs = 0;
  private readonly consoleLevel: number;

  constructor(
    private readonly tty: Tty,
    profile: Profile,
    bootArguments: BootArguments,
  ) {
    this.startUs = tty.nowUs;
    this.consoleLevel = consoleLevel(profile, bootArguments);
  }

  get uptimeUs(): number {
    return this.tty.nowUs - this.startUs;
  }

  /** As dmesg shows them. */
  get lines(): string[] {
    return this.kept.slice(-KEPT_LINES);
  }

  clear(): void {
    this.kept = [];
  }

  info(text: string): void {
    this.print(LOG_LEVEL.info, text);
  }

  emergency(text: string): void {
    this.print(LOG_LEVEL.emergency, text);
  }

  print(level: number, text: string, uptimeUs = this.uptimeUs): void {
    this.latestUs = Math.max(this.latestUs, uptimeUs);
    const seconds = (this.latestUs / US_PER_SECOND).toFixed(MICROSECOND_DIGITS);
    const line = `[${seconds.padStart(TIMESTAMP_WIDTH)}] ${text}`;
    if (this.kept.push(line) >= 2 * KEPT_LINES) this.kept.splice(0, KEPT_LINES);
    if (level < this.consoleLevel) this.tty.print(`${line}\n`, this.startUs + this.latestUs);
  }
}

function consoleLevel(profile: Profile, bootArguments: BootArguments): number {
  const devices = bootArguments.values('console').map((value) => value.split(',')[0]);
  if (devices.length > 0 && !devices.includes(profile.console.device)) return CONSOLE_LEVEL.silent;
  const unlessSet = bootArguments.has('quiet') ? CONSOLE_LEVEL.quiet : CONSOLE_LEVEL.usual;
  return bootArguments.integer('loglevel') ?? unlessSet;
}
