import { parse } from '#test/core/reading/support';
import { pipelineOf } from '#test/support/events';

export const diagnose = (events) => pipelineOf(events).diagnosis;
export const findingsOf = (events) => diagnose(events).findings();
export const findingsOfLog = (...lines) => findingsOf(parse(lines));
export const bootsOf = (...lines) => diagnose(parse(lines)).boots();

/** "error cma.pinned certain" for each finding, in rank order. */
export function verdicts(findings) {
  return findings.map(({ severity, kind, confidence }) => `${severity} ${kind} ${confidence}`);
}

export const kinds = (findings) => findings.map(({ kind }) => kind);

/** Kernel lines with this time. */
export const at = (seconds, ...texts) =>
  texts.map((text) => `[${seconds.toFixed(6).padStart(12)}] ${text}`);
export const textsOf = ({ evidence }) => evidence.map(({ text }) => text);
