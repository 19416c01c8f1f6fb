import type { Profile } from '#core/formats/profile/schema';
import { ESCAPE_SEQUENCE } from '#core/reading/terminal-text';

/** A profile's `console`, or any part of it. */
export type Prompts = Partial<
  Pick<Profile['console'], 'ubootPrompt' | 'loginPrompt' | 'shellPrompt'>
>;

export const KEY = {
  enter: '\r',
  interrupt: '\x03',
  endOfInput: '\x04',
  quit: '\x1c',
  suspend: '\x1a',
  lineStart: '\x01',
  /** To the end of the line, then erase it: ttys, line editors, getty and U-Boot all obey. */
  eraseLine: '\x05\x15',
};

export const STOCK_UBOOT_PROMPT = '=> ';

export const KERNEL_TIMESTAMP = /\[ *\d+\.\d{6}\]/g;
export const KERNEL_PANIC = /Kernel panic - not syncing.*/;
export const UBOOT_BANNER = /^U-Boot (SPL )?\d{4}\.\d\d/m;
/** The announcement, or for one who attaches after it, the digit being redrawn. */
export const AUTOBOOT_COUNTDOWN = /(stop|abort) autoboot|autoboot(ing)? in \d|[\b]{3}[ \d]\d /i;
export const UBOOT_UNKNOWN_COMMAND = /Unknown command '.*' - try 'help'/;
export const KERNEL_START = /Starting kernel|Uncompressing Linux|Booting Linux on/;

const KERNEL_MESSAGE = new RegExp(`${KERNEL_TIMESTAMP.source}.*\n?`, 'g');

/** Without colours, cursor movements and carriage returns. */
export function plainText(text: string): string {
  return text.replace(ESCAPE_SEQUENCE, '').replace(/[\r\0]/g, '');
}

/** Joins up again what timestamped kernel messages have cut. */
export function withoutKernelMessages(text: string): string {
  return text.replace(KERNEL_MESSAGE, '');
}

export function lastLine(text: string): string {
  return text.slice(text.lastIndexOf('\n') + 1);
}

/** Where the last match ends, or -1. */
export function lastMatchEnd(text: string, pattern: RegExp | string): number {
  if (typeof pattern === 'string') {
    const start = text.lastIndexOf(pattern);
    return start < 0 ? -1 : start + pattern.length;
  }
  const match = [...text.matchAll(new RegExp(pattern, `${pattern.flags}g`))].at(-1);
  return match ? match.index + match[0].length : -1;
}
