import { JsonDocument, type JsonPath } from '../../base/text/json-document';
import { formatCount } from '../../base/units';
import { LABEL_KINDS, type LabelKind } from './fields';
import { LABEL_KIND_BY_OP, workloadSchema, type Workload } from './schema';
import { countSteps, unrollSteps } from './unroll';

const MAX_UNROLLED_STEPS = 1_000_000;

/** @throws UserError with the file, line, column, field and cause. */
export function parseWorkload(text: string, fileName = 'workload'): Workload {
  const document = new JsonDocument(text, fileName);
  const workload = document.validate(workloadSchema);
  const total = countSteps(workload.steps);
  if (total > MAX_UNROLLED_STEPS) {
    const limit = formatCount(MAX_UNROLLED_STEPS, 'step');
    throw document.errorAt(
      ['steps'],
      `the repeats make ${formatCount(total, 'step')}; the limit is ${limit}`,
    );
  }
  checkLabels(workload, document);
  return workload;
}

function checkLabels(workload: Workload, document: JsonDocument): void {
  const defined = new Map<string, LabelKind | undefined>();

  function check(value: unknown, path: JsonPath, field: string): void {
    if (typeof value === 'object' && value !== null) {
      const isList = Array.isArray(value);
      for (const [key, item] of Object.entries(value)) {
        check(item, [...path, isList ? Number(key) : key], isList ? field : key);
      }
    } else if (typeof value === 'string' && LABEL_KINDS.includes(field as LabelKind)) {
      const kind = defined.get(value);
      if (!kind) throw document.errorAt(path, `no earlier step has "as": "${value}"`);
      if (kind !== field)
        throw document.errorAt(path, `"${value}" labels a ${kind}, not a ${field}`);
    }
  }

  for (const { step, path } of unrollSteps(workload)) {
    check(step, path, '');
    if ('as' in step && step.as) defined.set(step.as, LABEL_KIND_BY_OP[step.op]);
  }
}
