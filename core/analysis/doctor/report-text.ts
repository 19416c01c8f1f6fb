import { findingsText } from '../diagnosis/finding-text';
import { describeTraits } from '../likeness/traits';
import {
  fragmentAdvice,
  labelOf,
  shownGroups,
  summarise,
  type DoctorCheck,
  type DoctorReport,
} from './report';

const STATUS_WIDTH = 'not simulated'.length;
const DETAIL_INDENT = ' '.repeat(STATUS_WIDTH + 4);

/** The report for a terminal or a mail. */
export function reportText(report: DoctorReport): string {
  const { model, kernel, origin, target, profile, config } = report;
  const lines = [
    `${model || 'Unknown board'}, Linux ${kernel} (${origin}, ${target})`,
    `Profile: ${profile.name}`,
  ];
  for (const { group, checks } of shownGroups(report)) {
    lines.push('', group, ...checks.flatMap(checkLines));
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
  // The findings come last, where a terminal leaves them in sight.
  if (report.findings.length)
    lines.push('', 'In the device tree', '', findingsText(report.findings));
  return [...lines, '', summarise(report)].join('\n');
}

function checkLines(check: DoctorCheck): string[] {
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
