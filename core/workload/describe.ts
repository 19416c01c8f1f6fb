import { formatBytes } from '../units';
import type { Step } from './schema';

/** A step's arguments for people: "app 7.91 MiB → frame". Every target words them the same. */
export function describeStep(step: Step): string {
  const { op, note, ...fields } = step;
  const words: string[] = [];
  for (const [field, value] of Object.entries(fields)) {
    if (field !== 'as') words.push(describeField(field, value, fields));
  }
  if ('as' in step && step.as) words.push(`→ ${step.as}`);
  return words.filter(Boolean).join(' ');
}

function describeField(field: string, value: unknown, fields: Record<string, unknown>): string {
  if (typeof value === 'string') return value;
  if (field === 'bytes') return formatBytes(Number(value));
  if (field === 'width') return `${String(value)}×${String(fields.height)}`;
  if (field === 'ms' || field === 'frames') return `${String(value)} ${field}`;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return '';
  return describeStep(value as Step);
}
