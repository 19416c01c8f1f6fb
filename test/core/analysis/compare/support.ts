import { compareCaptures } from '#core/analysis/compare/compare';
import { DEFAULT_TOLERANCES } from '#core/formats/tolerances';
import { diagnose } from '#test/core/analysis/diagnosis/support';
import { parse } from '#test/core/reading/support';
import { modelOf } from '#test/support/events';

export const sideOf = (events) => ({
  model: modelOf(events),
  conclusions: diagnose(events).conclude(),
});

export function compareSides(left, right, tolerances = {}) {
  const limits = { ...DEFAULT_TOLERANCES, ...tolerances };
  return compareCaptures(left.model, right.model, limits, [left.conclusions, right.conclusions]);
}

export const compareLogs = (left, right, tolerances) =>
  compareSides(sideOf(parse(left)), sideOf(parse(right)), tolerances);

/** The detail of each failed check, by its name. */
export function failures({ checks }) {
  const failed = checks.filter(({ status }) => status === 'failed');
  return Object.fromEntries(failed.map(({ name, detail }) => [name, detail]));
}
