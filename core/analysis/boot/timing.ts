import { US_PER_MS } from '../../base/units';
import { DISORDER_US } from '../../reading/reconcile/boot-counter';
import type { Boot, Silence } from './boot';
import type { BootLine, StageMark } from './boot-record';

const LISTED_SILENCES = 5;
const MIN_SILENCE_US = 100 * US_PER_MS;

/** A terminal stamps the boot loader's lines, and then the kernel's clock starts from zero. */
function elapsedTimes(lines: BootLine[]): (number | null)[] {
  let elapsedUs = 0;
  let clockUs: number | undefined;
  return lines.map(({ quote: { timeUs } }) => {
    if (timeUs === undefined) return null;
    if (clockUs === undefined || timeUs === 0 || timeUs < clockUs - DISORDER_US) {
      clockUs = timeUs;
    }
    elapsedUs += Math.max(0, timeUs - clockUs);
    clockUs = Math.max(clockUs, timeUs);
    return elapsedUs;
  });
}

function longestSilences(lines: BootLine[], times: (number | null)[]): Silence[] {
  const silences: Silence[] = [];
  for (const [index, endUs] of times.entries()) {
    const startUs = times[index - 1] ?? null;
    if (startUs === null || endUs === null || endUs - startUs < MIN_SILENCE_US) continue;
    const [before, after] = [lines[index - 1]!.quote, lines[index]!.quote];
    silences.push({ startUs, durationUs: endUs - startUs, before, after });
  }
  return silences.sort((a, b) => b.durationUs - a.durationUs).slice(0, LISTED_SILENCES);
}

export function timeBoot(
  lines: BootLine[],
  marks: StageMark[],
): Pick<Boot, 'stages' | 'silences' | 'durationUs'> {
  const times = elapsedTimes(lines);
  const stages = marks.map(({ stage, quote, index }, place) => {
    const nextIndex = marks[place + 1]?.index ?? lines.length;
    const own = times.slice(index, nextIndex).filter((time) => time !== null);
    const startUs = own[0] ?? null;
    const endUs = times[nextIndex] ?? (own.length > 1 ? own.at(-1)! : null);
    const clockRestarts = stage === 'handover' && lines[nextIndex]?.quote.timeUs === 0;
    const isKnown = startUs !== null && endUs !== null && !clockRestarts;
    return { stage, quote, startUs, durationUs: isKnown ? endUs - startUs : null };
  });
  const durationUs = times.findLast((time) => time !== null) ?? null;
  return { stages, silences: longestSilences(lines, times), durationUs };
}
