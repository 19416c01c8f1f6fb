import { originOnceSaved, type CaptureHeader } from '../../../formats/capture/header';
import { DEFAULT_TOLERANCES } from '../../../formats/tolerances';
import type { CaptureModel } from '../../../capture/model';
import { compareCaptures } from '../../../analysis/compare/compare';
import { formatFigure } from '../../../analysis/compare/format';
import type { Conclusions } from '../../../analysis/diagnosis/diagnosis';
import { gpuFigures } from '../../../analysis/figures/gpu-figures';
import type { LongSummary } from '../../../analysis/summary';
import { formatCount, formatDuration, formatMoment } from '../../../base/units';
import { reportCharts } from './charts';
import { findingsSection } from './findings';
import { markup, table, type Markup } from './markup';
import { REPORT_STYLE } from './style';

const MAX_INCIDENTS = 100;

export interface ReportSide {
  header: CaptureHeader;
  model: CaptureModel;
  summary: LongSummary;
  conclusions: Conclusions;
}

/** One page with no script and nothing to fetch. Two captures stand side by side, compared. */
export function htmlReport(sides: ReportSide[]): string {
  const title = [...new Set(sides.map(({ header }) => header.title))].join(' and ');
  const models = sides.map(({ model }) => model);
  const row = (content: (side: ReportSide) => Markup) => {
    const sections = sides.map(
      (side) => markup`<section class="${side.header.origin}">${content(side)}</section>`,
    );
    return markup`<div class="sides">${sections}</div>\n`;
  };
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Origen Bench</title>
<style>${REPORT_STYLE}</style>
<h1>${title}</h1>
${row(identity)}
${row(({ conclusions }) => findingsSection(conclusions))}
${row(({ model }) => markup`${reportCharts(model, models)}${jobTable(model)}`)}
${row(({ model }) => incidentTable(model))}
${sides[0] && sides[1] && checkTable(sides[0], sides[1])}
</html>
`.html;
}

function identity({ header, model }: ReportSide): Markup {
  const kernel = header.kernel ?? model.kernel.version;
  const facts = [header.board ?? model.kernel.model, kernel && `Linux ${kernel}`];
  if (header.origin !== 'imported') facts.push(header.startedAt);
  return markup`<p><strong class="origin">${originOnceSaved(header)}</strong> ${header.title}</p>
<p class="muted">${facts.filter(Boolean).join(' · ')}</p>`;
}

function jobTable(model: CaptureModel): Markup | null {
  const rows = gpuFigures(model).units.flatMap(({ unit, runUs, utilisation }) => {
    if (!runUs) return [];
    const percentiles = [runUs.p50, runUs.p95, runUs.p99].map(formatDuration);
    return [[unit, runUs.count, ...percentiles, `${Math.round(100 * utilisation)}%`]];
  });
  return table(['Unit', 'Jobs', 'Run p50', 'Run p95', 'Run p99', 'Busy'], rows);
}

function incidentTable({ incidents }: CaptureModel): Markup {
  if (!incidents.length) return markup``;
  const rows = incidents.slice(0, MAX_INCIDENTS).map(({ timeUs, line, severity, text }) => {
    return [formatMoment(timeUs, 100), line, markup`<span class="${severity}">${text}</span>`];
  });
  const more = incidents.length - rows.length;
  return markup`<h2>Incidents</h2>${table(['Time', 'Line', 'What'], rows)}
${more > 0 && markup`<p class="muted">And ${formatCount(more, 'later one')}.</p>`}`;
}

function checkTable(left: ReportSide, right: ReportSide): Markup {
  const diagnosed = [left.conclusions, right.conclusions] as const;
  const { checks, passed, summary, noise } = compareCaptures(
    left.model,
    right.model,
    DEFAULT_TOLERANCES,
    diagnosed,
  );
  const rows = checks.map((check) => [
    check.name,
    formatFigure(check, 'left'),
    formatFigure(check, 'right'),
    check.detail,
    markup`<span class="${check.status}">${check.status}</span>`,
  ]);
  return markup`<h2>Comparison</h2>
<p><strong class="${passed ? 'passed' : 'failed'}">${summary}</strong> The default tolerances were used. ${noise}</p>
${table(['Check', 'Left', 'Right', 'Difference', 'Result'], rows)}`;
}
