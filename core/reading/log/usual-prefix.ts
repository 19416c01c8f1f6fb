import type { LineTimes } from './wall-clock';

/** One message of a line, and what its prefixes said. */
export interface Message extends LineTimes {
  text: string;
  level?: number;
  /** A prefix shows that the kernel printed it, so it is not someone's prose. */
  fromKernel: boolean;
  /** It came as a /dev/kmsg record. */
  isRecord?: boolean;
}

const [SPACE, DOT, ZERO, NINE] = [0x20, 0x2e, 0x30, 0x39];
const [LESS, GREATER, OPEN, CLOSE] = [0x3c, 0x3e, 0x5b, 0x5d];
const FRACTION_DIGITS = 6;
const MAX_DIGITS = 15;
/** "<6>" */
const LEVEL_LENGTH = 3;
const LAST_LEVEL = 7;

/**
 * Reads "[   12.345678] " or "<6>[   12.345678] ", and is null for any other start. Nearly every
 * line of a large log begins so, and a pattern takes several times as long.
 */
export function readUsualPrefix(line: string): Message | null {
  const hasLevel = line.charCodeAt(0) === LESS && line.charCodeAt(2) === GREATER;
  const level = hasLevel ? line.charCodeAt(1) - ZERO : undefined;
  let at = hasLevel ? LEVEL_LENGTH : 0;
  if (line.charCodeAt(at++) !== OPEN) return null;
  if (level !== undefined && (level < 0 || level > LAST_LEVEL)) return null;
  while (line.charCodeAt(at) === SPACE) at++;

  const start = at;
  let dotAt = -1;
  let kernelUs = 0;
  for (; at < line.length; at++) {
    const code = line.charCodeAt(at);
    if (code >= ZERO && code <= NINE) kernelUs = kernelUs * 10 + (code - ZERO);
    else if (code === DOT && dotAt < 0) dotAt = at;
    else break;
  }
  const isTime = dotAt > start && at - dotAt - 1 === FRACTION_DIGITS && at - start <= MAX_DIGITS;
  if (!isTime || line.charCodeAt(at++) !== CLOSE) return null;
  if (at < line.length && line.charCodeAt(at) === SPACE) at++;
  return { text: line.slice(at), fromKernel: true, kernelUs, level };
}
