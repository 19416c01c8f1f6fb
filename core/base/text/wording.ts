import { formatCount } from '../units';

export const LISTED_NAMES = 4;

/** "a", "a and b", "a, b, c, d and 3 more". Repeats and unknowns are left out. */
export function listNames(names: (string | null | undefined)[]): string {
  const distinct = [...new Set(names)].filter((name) => !!name);
  const shown = distinct.slice(0, LISTED_NAMES);
  const last =
    distinct.length > LISTED_NAMES ? `${distinct.length - LISTED_NAMES} more` : shown.pop();
  return shown.length ? `${shown.join(', ')} and ${last}` : (last ?? '');
}

/** Joins those of the sentences that apply. */
export function sentences(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The end of a title: " (3 times)", or nothing for once. */
export function times(count: number): string {
  return count > 1 ? ` (${formatCount(count, 'time')})` : '';
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}
