import { US_PER_SECOND } from '../base/units';

/** The kernel's log and its trace have clocks of their own, which agree to well within this. */
const WINDOW_US = US_PER_SECOND;

export type Witness = 'log' | 'trace';

/** Finds the occurrences that both the log and the trace report, whichever comes first. */
export class Echoes<Entry> {
  private readonly unpaired = new Map<string, Entry[]>();

  /** Returns the other witness's entry for the same thing at about that time, or keeps this one. */
  pair(witness: Witness, what: string | number, timeUs: number, entry: Entry): Entry | undefined {
    const slot = Math.floor(timeUs / WINDOW_US);
    const other = witness === 'log' ? 'trace' : 'log';
    for (const near of [slot, slot - 1, slot + 1]) {
      const earlier = this.unpaired.get(`${other} ${what} ${near}`)?.shift();
      if (earlier) return earlier;
    }
    const key = `${witness} ${what} ${slot}`;
    const entries = this.unpaired.get(key) ?? [];
    entries.push(entry);
    this.unpaired.set(key, entries);
    return undefined;
  }
}
