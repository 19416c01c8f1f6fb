import { describeTraits } from '../likeness/traits';
import {
  CHECK_GROUPS,
  fragmentAdvice,
  labelOf,
  STATUS_LABELS,
  summarise,
  type Check,
  type DoctorReport,
} from './report';

const STATUS_WIDTH = Math.max(...Object.values(STATUS_LABELS).map((label) => label.length));
const DETAIL_INDENT = ' '.repeat(STATUS_WIDTH + 4);

/** The report for a terminal or a mail. */
export function reportText(report: DoctorReport): string {
  const { model, kernel, origin, target, profile, checks, config } = report;
  const lines = [
    `${model || 'Unknown board'}, Linux ${kernel} (${origin}, ${target})`,
    `Profile: ${profile.name}`,
  ];
  for (const group of CHECK_GROUPS) {
    lines.push('', group, ...checks.filter((check) => check.group === group).flatMap(checkLines));
  }
  if (report.traits) {
    lines.push(
      '',
      'For the simulator',
      ...describeTraits(report.traits).map((line) => `  ${line}`),
    );
  }
  if (config.length) {
    lines.push('', '# The kernel config fragment for all of the above.');
    lines.push(`# ${fragmentAdvice(report)}`, ...config);
  }
  return [...lines, '', summarise(report)].join('\n');
}

function checkLines(check: Check): string[] {
  const { status, title, finding, evidence, remedy, commands, config, deviceTree } = check;
  const label = status === 'failed' ? 'FAILED' : labelOf(check);
  const toCopy = [...commands, ...config, ...(deviceTree?.split('\n') ?? [])];
  const details = [
    ...evidence.map((line) => `> ${line}`),
    ...(remedy ? [remedy] : []),
    ...toCopy.map((line) => `  ${line}`),
  ];
  return [
    `  ${label.padEnd(STATUS_WIDTH)}  ${title}: ${finding}`,
    ...details.map((line) => DETAIL_INDENT + line),
  ];
}
