import type { ChartDataset } from 'chart.js';
import type { SeriesName } from '#core/presentation/queries/series';
import { partitionPoint } from '#core/base/partition-point';
import { translucent } from '../stores/palette';

export interface Trace {
  series: SeriesName;
  label: string;
  /** "area", "line" and "faint" hold each value until the next; the others mark single events. */
  style: 'area' | 'line' | 'faint' | 'dots' | 'crosses';
}

export interface Point {
  x: number;
  y: number;
}

/** More marks than this merge into a band, and then small squares are much faster to draw. */
const MAX_ROUND_DOTS = 300;

export function isLevel({ style }: Trace): boolean {
  return style !== 'dots' && style !== 'crosses';
}

export function levelAt(points: Point[], timeUs: number): number | undefined {
  return points[partitionPoint(points.length, (index) => points[index]!.x <= timeUs) - 1]?.y;
}

/** A trace that lies under the other side's is drawn wider, to show where the two coincide. */
export function datasetOf(
  trace: Trace,
  data: Point[],
  colour: string,
  layer: 'alone' | 'under' | 'over',
): ChartDataset<'line'> {
  const isUnder = layer === 'under';
  const shared = { data, label: trace.label, borderColor: colour, order: isUnder ? 1 : 0 };
  if (isLevel(trace)) {
    return {
      ...shared,
      stepped: 'before',
      pointRadius: 0,
      borderWidth: isUnder ? 3.5 : 1.5,
      fill: trace.style === 'area' && layer === 'alone' && 'origin',
      backgroundColor: translucent(colour, 0.12),
    };
  }
  if (trace.style === 'crosses') {
    return {
      ...shared,
      showLine: false,
      pointStyle: 'crossRot',
      pointRadius: isUnder ? 7 : 5,
      pointBorderWidth: 2,
      clip: 6,
    };
  }
  const isDense = data.length > MAX_ROUND_DOTS;
  return {
    ...shared,
    showLine: false,
    pointStyle: isDense ? 'rect' : 'circle',
    pointRadius: isDense ? 1.5 : 2.2,
    pointBorderWidth: 0,
    backgroundColor: colour,
  };
}
