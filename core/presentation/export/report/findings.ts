import type { Conclusions } from '../../../analysis/diagnosis/diagnosis';
import type { Evidence, Finding } from '../../../analysis/diagnosis/finding';
import { STATUS_NAMES, type ErrorLine } from '../../../analysis/diagnosis/log/error-line';
import { countErrorLines, verdictDetails } from '../../../analysis/diagnosis/verdict';
import { groupBy, type Group } from '../../../base/group-by';
import { times } from '../../../base/text/wording';
import { formatCount } from '../../../base/units';
import { markup, type Markup } from './markup';

export function findingsSection({ verdict, findings, errorLines }: Conclusions): Markup {
  return markup`<h2>Findings</h2>
<p><strong>${verdict.summary}</strong></p>
<p class="muted">${verdictDetails(verdict, errorLines).join(' ')}</p>
${findings.map(finding)}
${groupBy(errorLines, ({ status }) => status).map(errorLineList)}`;
}

function quoted({ text, line, count = 1 }: Evidence): Markup {
  return markup`<li>${text}${line && ` (line ${line})`}${times(count)}</li>`;
}

function errorLineList(lines: Group<ErrorLine>): Markup {
  const [{ status }] = lines;
  const count = formatCount(countErrorLines(lines, status), 'line');
  return markup`<details><summary>${STATUS_NAMES[status]} (${count})</summary>
<ul class="muted">${lines.map(quoted)}</ul></details>`;
}

function finding({ severity, title, confidence, explanation, evidence, actions }: Finding): Markup {
  return markup`<h3 class="${severity}">${title} <span class="muted">${confidence}</span></h3>
<p>${explanation}</p>
<ul class="muted">${evidence.map(quoted)}</ul>
${actions.map((action) => markup`<p>→ ${withCode(action)}</p>`)}`;
}

/** Backticks mark a command. */
function withCode(text: string): (Markup | string)[] {
  return text.split('`').map((part, index) => (index % 2 ? markup`<code>${part}</code>` : part));
}
