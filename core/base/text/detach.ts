/** A slice keeps the whole chunk that it was cut from in memory; this copy does not. */
export function detach(text: string): string {
  return ` ${text}`.slice(1);
}
