import { US_PER_MS, US_PER_SECOND } from '../../base/units';
import { US_DIGITS } from '../time';

const DAY_US = 24 * 60 * 60 * US_PER_SECOND;
/** Stands in where a date has no year. It is a leap year, so that every date exists. */
const ANY_YEAR = 2000;
const YEAR_US = 366 * DAY_US;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

const TIME_OF_DAY = /(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?/;
const NUMERIC_DATE = /(?:(\d{4})[-/])?(\d\d)[-/](\d\d)[T _]/;
const NAMED_DATE = new RegExp(`(${MONTHS.join('|')})[a-z.]* *(\\d\\d?) (?:.* (\\d{4}))?`, 'i');

/** A time as a prefix gives it, and the span after which such times start again. */
export interface WallTime {
  us: number;
  periodUs: number;
}

/** ("12", "5") → 12500000 */
export function secondsToUs(whole = '0', fraction = '0'): number {
  const fractionUs =
    fraction.length === US_DIGITS ? Number(fraction) : Number(`0.${fraction}`) * US_PER_SECOND;
  return Number(whole) * US_PER_SECOND + Math.round(fractionUs);
}

/** Reads "16:40:27.120", with a date around it or not. A month in another language is ignored. */
export function parseWallTime(text: string): WallTime {
  const [, hours, minutes, seconds, fraction] = TIME_OF_DAY.exec(text) ?? [];
  const minuteUs = (Number(hours) * 60 + Number(minutes)) * 60 * US_PER_SECOND;
  const timeOfDayUs = minuteUs + secondsToUs(seconds, fraction);
  const date = parseDate(text);
  if (!date) return { us: timeOfDayUs, periodUs: DAY_US };
  const dayUs = Date.UTC(Number(date.year ?? ANY_YEAR), date.month, date.day) * US_PER_MS;
  return { us: dayUs + timeOfDayUs, periodUs: date.year ? Infinity : YEAR_US };
}

function parseDate(text: string) {
  const numeric = NUMERIC_DATE.exec(text);
  if (numeric) return { year: numeric[1], month: Number(numeric[2]) - 1, day: Number(numeric[3]) };
  const [, month, day, year] = NAMED_DATE.exec(text) ?? [];
  return month ? { year, month: MONTHS.indexOf(month.toLowerCase()), day: Number(day) } : null;
}

export interface LineTimes {
  kernelUs?: number;
  wall?: WallTime;
  /** Since the line before, as `dmesg -H` gives it. */
  deltaUs?: number;
}

/** Gives each line a time. Wall-clock times count on from the last line that had a kernel's time. */
export class LogClock {
  nowUs = 0;
  private lastWall: WallTime | undefined;

  /** Returns whether the line had a time of its own. */
  advance({ kernelUs, wall, deltaUs }: LineTimes): boolean {
    if (wall) this.advanceTo(wall);
    if (deltaUs !== undefined) this.advanceBy(deltaUs);
    if (kernelUs !== undefined) this.nowUs = kernelUs;
    return (kernelUs ?? wall ?? deltaUs) !== undefined;
  }

  private advanceBy(deltaUs: number): void {
    this.nowUs += deltaUs;
    if (this.lastWall) this.lastWall = { ...this.lastWall, us: this.lastWall.us + deltaUs };
  }

  private advanceTo(wall: WallTime): void {
    const last = this.lastWall;
    this.lastWall = wall;
    // Two kinds of prefix in one file are two clocks, with no known distance between them.
    if (last?.periodUs !== wall.periodUs) return;
    const stepUs = wall.us - last.us;
    const wrapped = stepUs < -wall.periodUs / 2;
    this.nowUs += Math.max(0, wrapped ? stepUs + wall.periodUs : stepUs);
  }
}
