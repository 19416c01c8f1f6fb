import { formatDuration, formatPages } from '../../base/units';
import type { Check } from './check';

export function formatFigure(value: number | null, unit: Check['unit']): string {
  if (value === null) return '';
  if (unit === 'pages') return formatPages(value);
  return unit === 'us' ? formatDuration(value) : value.toLocaleString('en-US');
}
