import { download } from '../components/download';
import type { Colours } from '../stores/palette';

const ROW_PX = 20;
const MARGIN_PX = 10;
const SWATCH_PX = 9;
const FONT = '12px Inter, system-ui, sans-serif';

export interface LegendEntry {
  label: string;
  colour: string;
  value?: string;
}

/** Where each entry of a legend goes, in rows that are no wider than the chart. */
function layOut(context: CanvasRenderingContext2D, legend: LegendEntry[], widthPx: number) {
  let [row, endPx] = [0, 0];
  return legend.map((entry) => {
    const entryPx = 3 * SWATCH_PX + context.measureText(entry.label).width;
    if (endPx > 0 && endPx + entryPx > widthPx) [row, endPx] = [row + 1, 0];
    endPx += entryPx;
    return { ...entry, row, leftPx: endPx - entryPx };
  });
}

/** The picture will be seen without the window, so it has the chart's title, legend and description. */
export function savePng(
  chart: HTMLCanvasElement,
  title: string,
  legend: LegendEntry[],
  colours: Colours,
): void {
  const { clientWidth, clientHeight } = chart;
  const note = chart.getAttribute('aria-description');
  const picture = document.createElement('canvas');
  const context = picture.getContext('2d')!;
  context.font = FONT;
  const entries = layOut(context, legend, clientWidth);
  const legendRows = (entries.at(-1)?.row ?? -1) + 1;
  const chartTopPx = (1 + legendRows) * ROW_PX;
  const heightPx = chartTopPx + clientHeight + (note ? ROW_PX : 0);
  picture.width = (clientWidth + 2 * MARGIN_PX) * devicePixelRatio;
  picture.height = (heightPx + 2 * MARGIN_PX) * devicePixelRatio;

  context.fillStyle = colours.surface;
  context.fillRect(0, 0, picture.width, picture.height);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.translate(MARGIN_PX, MARGIN_PX);
  context.drawImage(chart, 0, chartTopPx, clientWidth, clientHeight);
  context.textBaseline = 'top';
  context.fillStyle = colours.text;
  context.font = `600 ${FONT}`;
  context.fillText(title, 0, 0, clientWidth);
  context.font = FONT;
  if (note) context.fillText(note, 0, chartTopPx + clientHeight + MARGIN_PX, clientWidth);
  for (const { label, colour, row, leftPx } of entries) {
    const topPx = (1 + row) * ROW_PX;
    context.fillStyle = colour;
    context.fillRect(leftPx, topPx + 1, SWATCH_PX, SWATCH_PX);
    context.fillStyle = colours.muted;
    context.fillText(label, leftPx + 1.5 * SWATCH_PX, topPx);
  }

  const name = title.toLowerCase().replace(/\W+/g, '-').replace(/-$/, '');
  download(picture.toDataURL(), `${name}.png`);
}
