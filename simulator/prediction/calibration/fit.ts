import { median } from '#core/base/median';
import type { TimingName } from '#core/formats/profile/schema';
import type { FittedParameter } from '#core/analysis/what-if/calibration';
import { LeastSquares } from './least-squares';
import type { Sample, Timing } from './sample';

const MAX_ROUNDS = 60;
const CONVERGED_STEP = 1e-5;
/** The search starts this much slower than the profile, where no limit of the bus hides a cost. */
const START_FACTOR = 4;
/** A factor shrinks by at most this share in a round, so it can never turn negative. */
const MAX_SHRINK = 0.75;
const SLOPE_STEP = 1e-4;
/** A factor below this stands for no cost at all. */
const NEGLIGIBLE_FACTOR = 1e-4;

/** Turns a median absolute residual into a standard deviation. */
const MEDIAN_TO_DEVIATION = 1.4826;
/** No time is measured better than this, however alike the samples are. */
const MIN_DEVIATION = 0.01;
/** Cauchy's weight, at the width that loses 5% of precision on data with no outliers. */
const CAUCHY_WIDTH = 2.385;

const MIN_SAMPLES = 3;
/** A parameter is determined if its standard error is below this share of its value, old or new. */
const MAX_RELATIVE_ERROR = 1 / 3;
/** By chance alone, one more parameter lowers the loss this much in about 1 fit of 600. */
const INSIGNIFICANT_LOSS = 10;

/** A bandwidth is fitted as its inverse, in which times are linear. */
function isRate(name: TimingName): boolean {
  return name.endsWith('MBps');
}

/**
 * Fits those of `candidates` that the samples determine. It minimises a robust measure of
 * log(measured / predicted), so short times count as much as long ones and a stall counts little.
 * @param leftAloneFirst Of parameters that cannot be told apart, the first to be given up.
 */
export function fitParameters(
  timing: Timing,
  candidates: TimingName[],
  samples: Sample[],
  leftAloneFirst: TimingName[],
) {
  const relevant = new Fit(timing, candidates, samples).sensitiveNames();
  let names = relevant;
  while (names.length > 0) {
    const fit = new Fit(timing, names, samples);
    const results = fit.run();
    const vague = results.filter(({ relativeError }) => relativeError > MAX_RELATIVE_ERROR);
    if (vague.length === 0) {
      const fitted = results.map(({ relativeError, ...parameter }): FittedParameter => parameter);
      return { fitted, undetermined: relevant.filter((name) => !names.includes(name)) };
    }
    const without = (spared: TimingName) => names.filter((name) => name !== spared);
    const needless = leftAloneFirst
      .filter((name) => vague.some((result) => result.name === name))
      .find((name) => new Fit(timing, without(name), samples).doesAsWellAs(fit));
    const worst = vague.reduce((a, b) => (b.relativeError > a.relativeError ? b : a));
    names = without(needless ?? worst.name);
  }
  return { fitted: [], undetermined: relevant };
}

function deviationOf(rows: { residual: number }[]): number {
  const typicalResidual = median(rows.map(({ residual }) => Math.abs(residual)));
  return Math.max(MIN_DEVIATION, MEDIAN_TO_DEVIATION * typicalResidual);
}

/** Gauss-Newton with reweighting. Each unknown is a factor on the cost that the profile gives. */
class Fit {
  private factors: number[];

  constructor(
    private readonly timing: Timing,
    private readonly names: TimingName[],
    private readonly samples: Sample[],
  ) {
    this.factors = names.map(() => START_FACTOR);
  }

  /** Those on which enough samples depend. */
  sensitiveNames(): TimingName[] {
    const rows = this.linearise();
    const dependents = (index: number) => rows.filter(({ slopes }) => slopes[index]! > 0).length;
    return this.names.filter((_, index) => dependents(index) >= MIN_SAMPLES);
  }

  run() {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const steps = this.equations().solve(this.factors.map((factor) => -MAX_SHRINK * factor));
      this.factors = this.factors.map((factor, index) => factor + steps[index]!);
      if (steps.every((step) => Math.abs(step) < CONVERGED_STEP)) break;
    }
    // Measured by the yardsticks, an error is no smaller for a factor that has grown large.
    const errors = this.equations(this.yardsticks()).standardErrors();
    return this.names.map((_, index) => this.resultOf(index, errors[index]!));
  }

  /** Runs this fit, and compares it with one that has run and has more parameters. */
  doesAsWellAs(richer: Fit): boolean {
    this.run();
    const deviation = deviationOf(richer.linearise());
    return this.loss(deviation) - richer.loss(deviation) < INSIGNIFICANT_LOSS;
  }

  /** For small residuals, this is the sum of their squares in deviations. */
  private loss(deviation: number): number {
    const width = CAUCHY_WIDTH * deviation;
    const losses = this.linearise().map(({ residual }) => Math.log1p((residual / width) ** 2));
    return CAUCHY_WIDTH ** 2 * losses.reduce((sum, loss) => sum + loss, 0);
  }

  /** What each factor's error is held against. A cost may be nothing, but no bandwidth is endless. */
  private yardsticks(): number[] {
    return this.factors.map((factor, index) =>
      isRate(this.names[index]!) ? factor : Math.max(factor, 1),
    );
  }

  private resultOf(index: number, relativeError: number) {
    const name = this.names[index]!;
    const factor = this.factors[index]!;
    const value = this.valueOf(name, factor);
    return {
      name,
      before: this.timing[name].value,
      after: factor < NEGLIGIBLE_FACTOR && !isRate(name) ? 0 : value,
      uncertainty: (value * relativeError * this.yardsticks()[index]!) / factor,
      relativeError: Number.isFinite(relativeError) ? relativeError : Infinity,
    };
  }

  /** @param units The change of each factor that one unit of its unknown stands for. */
  private equations(units = this.factors.map(() => 1)): LeastSquares {
    const rows = this.linearise();
    const deviation = deviationOf(rows);
    const equations = new LeastSquares(this.names.length);
    for (const { slopes, residual } of rows) {
      const scaled = slopes.map((slope, index) => slope * units[index]!);
      equations.add(scaled, residual, 1 / (deviation ** 2 + (residual / CAUCHY_WIDTH) ** 2));
    }
    return equations;
  }

  /** For each sample, its log residual and how that moves with each factor. */
  private linearise() {
    const current = this.timingAt(this.factors);
    const nudged = this.factors.map((factor, index) =>
      this.timingAt(this.factors.with(index, factor + SLOPE_STEP)),
    );
    return this.samples.flatMap(({ measuredUs, predictUs }) => {
      const predictedUs = predictUs(current);
      if (!(predictedUs > 0)) return [];
      const slopes = nudged.map((timing) => (predictUs(timing) / predictedUs - 1) / SLOPE_STEP);
      return { slopes, residual: Math.log(measuredUs / predictedUs) };
    });
  }

  private timingAt(factors: number[]): Timing {
    const timing = { ...this.timing };
    for (const [index, name] of this.names.entries()) {
      timing[name] = { ...timing[name], value: this.valueOf(name, factors[index]!) };
    }
    return timing;
  }

  private valueOf(name: TimingName, factor: number): number {
    const value = this.timing[name].value || 1;
    return isRate(name) ? value / factor : value * factor;
  }
}
