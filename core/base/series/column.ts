import { partitionPoint } from '../partition-point';

const INITIAL_CAPACITY = 64;

/** A list of numbers that grows, kept in one typed array. */
export class Column {
  length = 0;
  private values = new Float64Array(INITIAL_CAPACITY);

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(this.length * 2);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  /** NaN outside the column. */
  at(index: number): number {
    return index < this.length ? (this.values[index] ?? NaN) : NaN;
  }

  get last(): number {
    return this.at(this.length - 1);
  }

  /** Not a copy: valid until the next push. */
  view(): Float64Array {
    return this.values.subarray(0, this.length);
  }

  /** In an ascending column, how many values are less than the limit. */
  countBelow(limit: number): number {
    return partitionPoint(this.length, (index) => this.values[index]! < limit);
  }

  /** In an ascending column, how many values are at most the limit. */
  countUpTo(limit: number): number {
    return partitionPoint(this.length, (index) => this.values[index]! <= limit);
  }
}

/** Stores each distinct text once, so that a column can hold its number instead. */
export class TextPool {
  private readonly texts: string[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(text: string | undefined): number {
    if (text === undefined) return NaN;
    let number = this.numbers.get(text);
    if (number === undefined) {
      number = this.texts.push(text) - 1;
      this.numbers.set(text, number);
    }
    return number;
  }

  textOf(number: number): string | undefined {
    return this.texts[number];
  }
}

/** Columns hold "not known" as NaN. */
export function knownOrNull(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}
