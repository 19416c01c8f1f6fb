import { escapeMarkup } from '../../base/text/markup';
import type { Check } from './check';
import type { Comparison } from './compare';
import { formatFigure } from './format';

function testCase(check: Check): string {
  const figures = [formatFigure(check, 'left'), formatFigure(check, 'right')];
  const lead = figures.every(Boolean) ? `${figures.join(' against ')}: ` : '';
  const message = escapeMarkup(lead + check.detail);
  let body = `<system-out>${message}</system-out>`;
  if (check.status === 'failed') body = `<failure message="${message}"/>`;
  if (check.status === 'skipped') body = `<skipped message="${message}"/>`;
  return `    <testcase classname="${check.group}" name="${escapeMarkup(check.name)}">${body}</testcase>`;
}

export function toJUnit({ checks }: Comparison, suiteName: string): string {
  const count = (status: Check['status']) =>
    checks.filter((check) => check.status === status).length;
  const totals = `tests="${checks.length}" failures="${count('failed')}" skipped="${count('skipped')}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite name="${escapeMarkup(suiteName)}" ${totals} errors="0">`,
    ...checks.map(testCase),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
