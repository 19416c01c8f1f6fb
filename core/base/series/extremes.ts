import { Column } from './column';

const BLOCK_LENGTH = 8;

/** The least and greatest value of any stretch of a column, in logarithmic time. */
export class Extremes {
  /** Each level summarises whole blocks of the one before. The first is the column itself. */
  private readonly levels: { least: Column; greatest: Column }[];

  constructor(values: Column) {
    this.levels = [{ least: values, greatest: values }];
  }

  /** Of the values from `start` up to, and not including, `end`. */
  between(start: number, end: number): { least: number; greatest: number } {
    this.catchUp();
    let least = Infinity;
    let greatest = -Infinity;
    for (const level of this.levels) {
      while (start < end && (start % BLOCK_LENGTH !== 0 || end % BLOCK_LENGTH !== 0)) {
        const index = start % BLOCK_LENGTH !== 0 ? start++ : --end;
        least = Math.min(least, level.least.at(index));
        greatest = Math.max(greatest, level.greatest.at(index));
      }
      if (start >= end) break;
      start /= BLOCK_LENGTH;
      end /= BLOCK_LENGTH;
    }
    return { least, greatest };
  }

  private catchUp(): void {
    for (let depth = 0; this.levels[depth]!.least.length >= BLOCK_LENGTH; depth++) {
      const below = this.levels[depth]!;
      const level = (this.levels[depth + 1] ??= { least: new Column(), greatest: new Column() });
      while ((level.least.length + 1) * BLOCK_LENGTH <= below.least.length) {
        const start = level.least.length * BLOCK_LENGTH;
        let least = Infinity;
        let greatest = -Infinity;
        for (let index = start; index < start + BLOCK_LENGTH; index++) {
          least = Math.min(least, below.least.at(index));
          greatest = Math.max(greatest, below.greatest.at(index));
        }
        level.least.push(least);
        level.greatest.push(greatest);
      }
    }
  }
}
