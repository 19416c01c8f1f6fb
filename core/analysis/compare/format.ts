import { formatDuration, formatPages } from '../../base/units';
import type { Check } from './check';

const RATE_FORMAT = { maximumSignificantDigits: 3 };

/** One side's figure as it was compared, which for a count may be its rate. */
export function formatFigure(check: Check, side: 'left' | 'right'): string {
  const { unit, perSecond, [side]: value } = check;
  if (perSecond) return `${perSecond[side].toLocaleString('en-US', RATE_FORMAT)}/s`;
  if (value === null) return '';
  if (unit === 'pages') return formatPages(value);
  if (unit === 'us') return formatDuration(value);
  return value.toLocaleString('en-US', { maximumFractionDigits: unit === 'fps' ? 2 : 1 });
}
