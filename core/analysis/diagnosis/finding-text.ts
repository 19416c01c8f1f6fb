import { US_PER_SECOND } from '../../base/units';
import type { Evidence, Finding } from './finding';

/** Leaves room for a few levels of quoting in a mail. */
const WIDTH = 76;
const INDENT = '   ';

function wrap(text: string, firstPrefix: string): string[] {
  const lines: string[] = [];
  let line = firstPrefix;
  for (const word of text.split(/\s+/)) {
    if (line.length > firstPrefix.length && line.length + word.length > WIDTH) {
      lines.push(line.trimEnd());
      line = ' '.repeat(firstPrefix.length);
    }
    line += `${word} `;
  }
  return [...lines, line.trimEnd()];
}

/** "line 12", "1.250 s", or nothing for evidence that belongs to no one moment. */
export function placeOf({ line, timeUs }: Evidence): string {
  if (line !== undefined) return `line ${line}`;
  return timeUs === undefined ? '' : `${(timeUs / US_PER_SECOND).toFixed(3)} s`;
}

function findingText(finding: Finding, index: number): string {
  const { severity, confidence, title, explanation, evidence, actions } = finding;
  const quoted = evidence.flatMap((one) => {
    const place = placeOf(one);
    return wrap(one.text, `${INDENT}  ${place && `${place}: `}`);
  });
  return [
    ...wrap(`${title} [${severity}, ${confidence}]`, `${index + 1}. `),
    ...wrap(explanation, INDENT),
    ...quoted,
    ...actions.flatMap((action) => wrap(action, `${INDENT}- `)),
  ].join('\n');
}

/** Plain wrapped text, to paste into a mail. */
export function findingsText(findings: Finding[]): string {
  return findings.map(findingText).join('\n\n');
}
