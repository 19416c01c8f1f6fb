import type { Evidence } from './finding';

const MAX_NAMES = 16;

/** Counts repeats of one thing, and keeps the first, the last and a few names. */
export class Occurrences {
  count = 0;
  readonly names = new Set<string>();
  private first: Evidence | null = null;
  private last: Evidence | null = null;

  add(evidence: Evidence, name?: string | null): void {
    if (this.count++) this.last = evidence;
    else this.first = evidence;
    if (name && this.names.size < MAX_NAMES) this.names.add(name);
  }

  get evidence(): Evidence[] {
    return [this.first, this.last].filter((one) => one !== null);
  }
}
