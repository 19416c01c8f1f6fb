import { isRunTimeRight } from '#core/analysis/what-if/twin-score';
import { median } from '#core/base/median';

/** A program that draws each frame in up to this many passes repeats its run times that often. */
const MAX_PASSES = 4;
/** A forecast is the median of this many runs, so that two stalls among them do not move it. */
const RUNS_IN_A_FORECAST = 5;
/** A rule is trusted while, of this many latest runs, it forecast half and at least three. */
const TRIALS = 16;
const MIN_HITS = 3;
/** A rule with more passes must lead by more than this, as it could by chance. */
const CHANCE_HITS = 2;

/** One program's run times on one unit. It forecasts the next only while that has been working. */
export class RunHistory {
  private readonly runsUs: number[] = [];
  /** For each number of passes, whether its latest forecasts were right. */
  private readonly rules = Array.from({ length: MAX_PASSES }, (_, index) => ({
    passes: index + 1,
    trials: [] as boolean[],
  }));

  /** Undefined while the run times follow no pattern. */
  forecastUs(): number | undefined {
    let best: { passes: number; hits: number } | undefined;
    for (const { passes, trials } of this.rules) {
      const hits = trials.filter(Boolean).length;
      const isTrusted = hits >= MIN_HITS && 2 * hits >= trials.length;
      if (isTrusted && (!best || hits > best.hits + CHANCE_HITS)) best = { passes, hits };
    }
    return best && this.samePassUs(best.passes);
  }

  add(runUs: number): void {
    for (const { passes, trials } of this.rules) {
      const forecastUs = this.samePassUs(passes);
      if (forecastUs === undefined) continue;
      if (trials.push(isRunTimeRight(forecastUs, runUs)) > TRIALS) trials.shift();
    }
    if (this.runsUs.push(runUs) > MAX_PASSES * RUNS_IN_A_FORECAST) this.runsUs.shift();
  }

  /** The typical run time of the next job's pass, in the latest frames. */
  private samePassUs(passes: number): number | undefined {
    const { runsUs } = this;
    const samePass = runsUs.filter((_, index) => (runsUs.length - index) % passes === 0);
    return samePass.length ? median(samePass.slice(-RUNS_IN_A_FORECAST)) : undefined;
  }
}
