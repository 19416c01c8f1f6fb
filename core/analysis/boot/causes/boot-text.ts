import { continuesLine } from '../../../reading/messages/wrapped';
import type { Quote } from '../../evidence/quote';

/** What a boot printed, or as much of it as an excerpt holds. */
export interface BootText {
  lines: Quote[];
  commandLine?: string | undefined;
}

/** The lines with those that mail has wrapped put together again. */
export function unwrapped(lines: Quote[]): Quote[] {
  const whole: Quote[] = [];
  for (const [index, quote] of lines.entries()) {
    const before = lines[index - 1];
    const mayGoOn = before?.timeUs !== undefined && quote.timeUs === undefined;
    if (mayGoOn && continuesLine(before.text, quote.text)) {
      whole[whole.length - 1] = { ...before, text: `${before.text} ${quote.text}` };
    } else whole.push(quote);
  }
  return whole;
}

export function matching(lines: Quote[], pattern: RegExp): Quote[] {
  return lines.filter(({ text }) => pattern.test(text));
}

/** The value of a kernel parameter, "" for one without, or undefined. The last one counts. */
export function parameterOf(
  { commandLine = '' }: Partial<BootText>,
  name: string,
): string | undefined {
  const [own = ''] = commandLine.split(' -- ');
  const word = own.split(' ').findLast((one) => one === name || one.startsWith(`${name}=`));
  return word?.slice(name.length + 1);
}

/** Sorts quotes into the log's order, and drops missing and repeated ones. */
export function inLogOrder(...quotes: (Quote | Quote[] | undefined)[]): Quote[] {
  const byText = new Map<string, Quote>();
  for (const quote of quotes.flat()) {
    if (quote && !byText.has(quote.text)) byText.set(quote.text, quote);
  }
  return [...byText.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
}
