import { Diagnosis } from '#core/analysis/diagnosis/diagnosis';
import { reconciled } from '#core/reading/reconcile/reconciler';
import { parse } from '#test/core/reading/support';

export function diagnose(events) {
  const diagnosis = new Diagnosis();
  events.forEach(reconciled((event) => diagnosis.add(event)));
  return diagnosis;
}

export const findingsOf = (events) => diagnose(events).findings();
export const findingsOfLog = (...lines) => findingsOf(parse(lines));
export const bootsOf = (...lines) => diagnose(parse(lines)).boots();

/** "error cma.pinned certain" for each finding, in rank order. */
export function verdicts(findings) {
  return findings.map(({ severity, kind, confidence }) => `${severity} ${kind} ${confidence}`);
}

export const kinds = (findings) => findings.map(({ kind }) => kind);
