export const DOCK_KEYS = 'Ctrl+`';

/** By the key's place, since on many layouts the backquote is a dead key. */
export function isDockKey({ ctrlKey, code }: KeyboardEvent): boolean {
  return ctrlKey && code === 'Backquote';
}
