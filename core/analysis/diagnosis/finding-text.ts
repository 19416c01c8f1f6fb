import { groupBy } from '../../base/group-by';
import { US_PER_SECOND } from '../../base/units';
import { wrap } from '../../base/text/layout';
import { times } from '../../base/text/wording';
import type { Evidence, Finding } from './finding';
import { STATUS_NAMES, type ErrorLine } from './log/error-line';
import { verdictDetails, type DiagnosisVerdict } from './verdict';

/** Leaves room for a few levels of quoting in a mail. */
const WIDTH = 76;
const INDENT = '   ';

/** "line 12", "1.250 s", or nothing for evidence that belongs to no one moment. */
export function placeOf({ line, timeUs }: Evidence): string {
  if (line !== undefined) return `line ${line}`;
  return timeUs === undefined ? '' : `${(timeUs / US_PER_SECOND).toFixed(3)} s`;
}

/** One place a line, so that a terminal or an editor can follow it. */
function sourceLines({ source = [] }: Evidence): string[] {
  return source.map((place, index) => `${INDENT}    ${index ? '  or' : 'from'} ${place}`);
}

function findingText(finding: Finding, index: number, width: number): string {
  const { severity, confidence, title, explanation, evidence, actions } = finding;
  const quoted = evidence.flatMap((one) => {
    const place = placeOf(one);
    const text = wrap(
      one.text + times(one.count ?? 1),
      `${INDENT}  ${place && `${place}: `}`,
      width,
    );
    return [...text, ...sourceLines(one)];
  });
  return [
    ...wrap(`${title} [${severity}, ${confidence}]`, `${index + 1}. `, width),
    ...wrap(explanation, INDENT, width),
    ...quoted,
    ...actions.flatMap((action) => wrap(action, `${INDENT}- `, width)),
  ].join('\n');
}

/** Plain wrapped text, to paste into a mail. */
export function findingsText(findings: Finding[], width = WIDTH): string {
  return findings.map((finding, index) => findingText(finding, index, width)).join('\n\n');
}

export function verdictText(
  verdict: DiagnosisVerdict,
  errorLines: ErrorLine[],
  width = WIDTH,
): string {
  const sentences = [verdict.summary, ...verdictDetails(verdict, errorLines)];
  return sentences.flatMap((sentence) => wrap(sentence, '', width)).join('\n');
}

/** Unwrapped, so that each message stays one line for grep. */
export function errorLinesText(errorLines: ErrorLine[]): string {
  const sections = groupBy(errorLines, ({ status }) => status).map((group) => {
    const lines = group.flatMap((one) => {
      const reason = one.reason ? ` [${one.reason}]` : '';
      const place = placeOf(one);
      const text = `${INDENT}${place && `${place}: `}${one.text}${times(one.count)}${reason}`;
      return [text, ...sourceLines(one)];
    });
    return [`${STATUS_NAMES[group[0].status]}:`, ...lines].join('\n');
  });
  return sections.join('\n\n');
}
