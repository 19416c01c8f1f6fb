import type { TimingName } from '#core/formats/profile/schema';
import type { FittedParameter } from '#core/analysis/what-if/calibration';
import { LeastSquares } from './least-squares';
import { median, type Sample, type Timing } from './sample';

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

/** A bandwidth is fitted as its inverse, in which times are linear. */
function isRate(name: TimingName): boolean {
  return name.endsWith('MBps');
}

/**
 * Fits those of `candidates` that the samples determine. It minimises a robust measure of
 * log(measured / predicted), so short times count as much as long ones and a stall counts little.
 */
export function fitParameters(timing: Timing, candidates: TimingName[], samples: Sample[]) {
  const relevant = new Fit(timing, candidates, samples).sensitiveNames();
  let names = relevant;
  while (names.length > 0) {
    const fit = new Fit(timing, names, samples);
    const results = fit.run();
    const worst = results.reduce((a, b) => (b.relativeError > a.relativeError ? b : a));
    if (worst.relativeError <= MAX_RELATIVE_ERROR) {
      const fitted = results.map(({ relativeError, ...parameter }): FittedParameter => parameter);
      return { fitted, undetermined: relevant.filter((name) => !names.includes(name)) };
    }
    names = names.filter((name) => name !== worst.name);
  }
  return { fitted: [], undetermined: relevant };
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
    const errors = this.equations().standardErrors();
    return this.names.map((name, index) =>
      this.resultOf(name, this.factors[index]!, errors[index]!),
    );
  }

  private resultOf(name: TimingName, factor: number, factorError: number) {
    const value = this.valueOf(name, factor);
    // A cost may well be nothing, but a bandwidth cannot be endless.
    const yardstick = isRate(name) ? factor : Math.max(factor, 1);
    return {
      name,
      before: this.timing[name].value,
      after: factor < NEGLIGIBLE_FACTOR && !isRate(name) ? 0 : value,
      uncertainty: (value * factorError) / factor,
      relativeError: Number.isFinite(factorError / yardstick) ? factorError / yardstick : Infinity,
    };
  }

  private equations(): LeastSquares {
    const rows = this.linearise();
    const typicalResidual = median(rows.map(({ residual }) => Math.abs(residual)));
    const deviation = Math.max(MIN_DEVIATION, MEDIAN_TO_DEVIATION * typicalResidual);
    const equations = new LeastSquares(this.names.length);
    for (const { slopes, residual } of rows) {
      equations.add(slopes, residual, 1 / (deviation ** 2 + (residual / CAUCHY_WIDTH) ** 2));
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
