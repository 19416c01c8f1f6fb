import type { JsonPath } from '../../base/text/json-document';
import { fieldOf } from '../../base/text/json-schema';
import { LABEL_KIND_BY_OP } from '../../formats/workload/schema';

/** The labels or clients from earlier steps that suit the field at this path. */
export function labelsBefore(workload: unknown, path: JsonPath): string[] {
  const field = path.at(-1);
  const labels = stepsBefore(workload, path).map((step) => {
    if (field === 'client') return fieldOf(step, 'client');
    const kind = LABEL_KIND_BY_OP[String(fieldOf(step, 'op'))];
    return kind === field ? fieldOf(step, 'as') : undefined;
  });
  return labels.filter((label) => typeof label === 'string');
}

function stepsBefore(parent: unknown, [key, index, ...deeper]: JsonPath): unknown[] {
  if (key !== 'steps' || typeof index !== 'number') return [];
  const steps = stepsOf(parent);
  return [...steps.slice(0, index).flatMap(withInnerSteps), ...stepsBefore(steps[index], deeper)];
}

function withInnerSteps(step: unknown): unknown[] {
  return [step, ...stepsOf(step).flatMap(withInnerSteps)];
}

function stepsOf(parent: unknown): unknown[] {
  const steps = fieldOf(parent, 'steps');
  return Array.isArray(steps) ? steps : [];
}
