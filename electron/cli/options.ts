import { InvalidArgumentError, Option } from 'commander';
import { parseBytes, parseDuration } from '#core/base/units';

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text) || !Number.isSafeInteger(Number(text))) {
    throw new InvalidArgumentError('Expected a whole number.');
  }
  return Number(text);
}

export function byteSize(text: string): number {
  const bytes = parseBytes(text);
  if (bytes === null) throw new InvalidArgumentError('Expected a size such as 64M.');
  return bytes;
}

/** A time on a capture's axis. A bare number is seconds, as in a kernel's log. */
export function moment(text: string): number {
  const timeUs = parseDuration(text) ?? parseDuration(`${text}s`);
  if (timeUs === null)
    throw new InvalidArgumentError('Expected a time such as 12.5, 800ms or 10m.');
  return timeUs;
}

export function jsonOption(): Option {
  return new Option('--json', 'print one JSON document');
}

export function profileOption(): Option {
  return new Option('--profile <profile>', "a profile's id, or a file");
}
