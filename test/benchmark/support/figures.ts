/** A benchmark's default export resolves to a list of these. */
export interface Figure {
  name: string;
  value: number;
  /** Measured in the same run, and in the same unit. */
  baseline: number;
  baselineName: string;
  unit: string;
  /** The largest value / baseline that passes. */
  limit?: number;
}

const NUMBERS = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 4 });

/** A ratio that is not a number was not measured, and so does not pass. */
export function isOverLimit({ value, baseline, limit }: Figure): boolean {
  return limit !== undefined && !(value / baseline <= limit);
}

export function describeFigure(figure: Figure): string {
  const { name, value, baseline, baselineName, unit, limit } = figure;
  const amount = (number: number) => `${NUMBERS.format(number)} ${unit}`;
  const ratio = `ratio ${NUMBERS.format(value / baseline)}`;
  const verdict = isOverLimit(figure) ? 'OVER' : 'ok';
  const check = limit === undefined ? '' : `, limit ${NUMBERS.format(limit)}: ${verdict}`;
  return `  ${name}\n    ${amount(value)} beside ${amount(baseline)} (${baselineName}), ${ratio}${check}`;
}
