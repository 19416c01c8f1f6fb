import type { TimeSeries } from '../../../base/series/time-series';
import { formatMoment } from '../../../base/units';
import { markup, type Markup } from './markup';

const PLOT = { left: 64, top: 8, width: 480, height: 110 };
const WIDTH = PLOT.left + PLOT.width + 24;
const HEIGHT = PLOT.top + PLOT.height + 22;
const TICKS = [0, 0.25, 0.5, 0.75, 1];

export interface ReportChart {
  title: string;
  fromUs: number;
  toUs: number;
  /** The top of the axis. */
  ceiling: number;
  format: (value: number) => string;
  traces: { series: TimeSeries; style: 'level' | 'faint' | 'dots' | 'failures' }[];
}

export function svgChart({ title, fromUs, toUs, ceiling, format, traces }: ReportChart): Markup {
  const spanUs = toUs - fromUs || 1;
  const xOf = (timeUs: number) =>
    (PLOT.left + (PLOT.width * (timeUs - fromUs)) / spanUs).toFixed(1);
  const yOf = (value: number) => (PLOT.top + PLOT.height * (1 - value / ceiling)).toFixed(1);

  const grid = TICKS.map((share) => {
    const [timeUs, y] = [fromUs + share * spanUs, yOf(share * ceiling)];
    const moment = formatMoment(timeUs, spanUs / 40, toUs);
    return markup`<path class="grid" d="M${PLOT.left} ${y}h${PLOT.width}"/>
<text x="${PLOT.left - 6}" y="${y}" dy="3" text-anchor="end">${share ? format(share * ceiling) : 0}</text>
<text x="${xOf(timeUs)}" y="${HEIGHT - 6}" text-anchor="middle">${moment}</text>`;
  });

  const paths = traces.map(({ series, style }) => {
    const { timesUs, values } = series.reduce({ fromUs, toUs, widthPx: PLOT.width });
    const isLevel = style === 'level' || style === 'faint';
    const moves = values.map((value, index) => {
      const [x, y] = [xOf(timesUs[index]!), yOf(value)];
      return isLevel && index > 0 ? `H${x}V${y}` : `M${x} ${y}h0`;
    });
    const tail = isLevel ? `H${xOf(toUs)}` : '';
    return values.length > 0 && markup`<path class="${style}" d="${moves.join('')}${tail}"/>`;
  });

  return markup`<h3>${title}</h3>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${grid}${paths}</svg>`;
}
