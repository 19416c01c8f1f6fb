import { compareRuns } from '../../../analysis/compare/compare';
import { comparisonText } from '../../../analysis/compare/text';
import { findingsText, verdictText } from '../../../analysis/diagnosis/finding-text';
import { bootLines, initcallText, summaryLines } from '../../../analysis/summary-text';
import { replaceControls } from '../../../base/text/control-characters';
import { MAIL_COLUMNS, wrap } from '../../../base/text/layout';
import { originOnceSaved, type CaptureHeader } from '../../../formats/capture/header';
import { DEFAULT_TOLERANCES } from '../../../formats/tolerances';
import type { ReportSide } from './report';

const HIDDEN = '[addr]';
const LABEL_COLUMNS = 'Command line: '.length;
const MAX_INDENT = MAIL_COLUMNS / 2;

/** The host of "ssh://root@origen:22", "rfc2217://[fd00::2]:7000" or "lab:7000". */
const HOST = /^(?!serial:)(?:\w+:\/\/)?(?:.*@)?(?:\[(.+)\]|([^:/]+))/;
const NETWORK_ADDRESSES = [
  // IPv4. A release of Linux 2.6 has four numbers too.
  /(?<![\dA-Za-z.]|Linux (?:version )?)(?!2\.6\.)(?:\d{1,3}\.){3}\d{1,3}(?!\.?\d)/g,
  // IPv6, whole or shortened.
  /(?<![\da-z])[\da-f]{4}(?:(?::[\da-f]{1,4}){7}|(?::[\da-f]{1,4})*:(?::[\da-f]{1,4})+)\b/gi,
  // MAC
  /(?<![\da-z])(?:[\da-f]{2}:){5}[\da-f]{2}\b/gi,
];

/** For a mailing list: narrow, and with nothing that leads to the board. */
export function textReport(sides: ReportSide[]): string {
  const addresses = [...sides.flatMap(({ header }) => addressesOf(header)), ...NETWORK_ADDRESSES];
  const sections = sides.flatMap((side, index) => [
    sides.length > 1 ? heading(index ? 'Right' : 'Left') : '',
    ...sectionsOf(side),
  ]);
  if (sides[0] && sides[1]) {
    const comparison = compareRuns({ left: [sides[0]], right: [sides[1]] }, DEFAULT_TOLERANCES);
    sections.push(heading('Comparison'), comparisonText(comparison), comparison.summary);
  }
  const text = replaceControls(sections.filter(Boolean).join('\n\n'));
  const hidden = addresses.reduce((rest, address) => rest.replace(address, HIDDEN), text);
  // Only now are long words broken, since half of an address would not be found.
  return `${hidden.split('\n').flatMap(fitted).join('\n')}\n`;
}

function heading(text: string): string {
  return `${text}\n${'-'.repeat(text.length)}`;
}

function sectionsOf(side: ReportSide): string[] {
  const { verdict, errorLines, findings, boots } = side.conclusions;
  return [
    identity(side),
    [...bootLines(boots), ...summaryLines({ ...side.summary, silentSources: [] })].join('\n'),
    initcallText(boots),
    verdictText(verdict, errorLines, MAIL_COLUMNS),
    findingsText(findings, MAIL_COLUMNS),
  ];
}

function identity({ header, model, conclusions }: ReportSide): string {
  const { boardReport, kernel } = model;
  const release = kernel.version ?? boardReport?.kernel ?? header.kernel;
  const logged = conclusions.boots.findLast(({ facts }) => facts.commandLine)?.facts.commandLine;
  const date = header.origin === 'imported' ? '' : `, ${header.startedAt.replace(/T.*/, '')}`;
  const facts = {
    Of: `${header.title} (${originOnceSaved(header)}${date})`,
    Board: boardReport?.model ?? kernel.model ?? header.board,
    Kernel: release && `Linux ${release}`,
    'Command line': logged ?? boardReport?.commandLine,
  };
  const lines = Object.entries(facts).flatMap(([name, value]) => {
    return wrap(value ?? 'not known', `${name}:`.padEnd(LABEL_COLUMNS), MAIL_COLUMNS);
  });
  return lines.join('\n');
}

function addressesOf({ origin, target }: CaptureHeader): RegExp[] {
  if (origin !== 'live') return [];
  const [, bracketed, host = bracketed] = HOST.exec(target) ?? [];
  return [target, target.replace(/^\w+:(?:\/\/)?/, ''), host].flatMap((address) => {
    const literal = address?.replace(/\W/g, '\\$&');
    // A board that is called "origen" leaves "origen-bench" as it is.
    return literal ? new RegExp(`(?<![\\w-])${literal}(?![\\w-])`, 'g') : [];
  });
}

function fitted(line: string): string[] {
  if (line.length <= MAIL_COLUMNS) return [line];
  const indent = ' '.repeat(Math.min(line.search(/\S|$/), MAX_INDENT));
  const longestWord = new RegExp(`\\S{${MAIL_COLUMNS - indent.length}}(?=\\S)`, 'gu');
  return wrap(line.trim().replace(longestWord, '$& '), indent, MAIL_COLUMNS);
}
