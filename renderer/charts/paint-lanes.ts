import type { Chart } from 'chart.js';
import type { SideName } from '#core/presentation/api/state';
import type { Slice } from '#core/capture/lane';
import type { LaneView } from '#core/presentation/queries/lanes';
import { bucketEndUs, type Viewport } from '#core/base/series/time-series';
import type { TimeWarp } from '#core/base/series/time-warp';
import { translucent, type Colours } from '../stores/palette';

export const LANE_HEIGHT_PX = 28;
export const WAIT_OPACITY = 0.4;
const RUN_TOP_PX = 3;
const RUN_HEIGHT_PX = 14;
const WAIT_TOP_PX = 18;
const WAIT_HEIGHT_PX = 6;
const NAME_MARGIN_PX = 3;
const NAME_FONT_PX = 10;
/** No name fits a narrower slice, which spares measuring it. */
const MIN_NAMED_WIDTH_PX = 24;

export interface Lane {
  side: SideName;
  view: LaneView;
  /** What the view was asked for, on its side's own clock. */
  viewport: Viewport;
  colour: string;
  warp: TimeWarp;
}

export function hasFailed({ status }: Slice): boolean {
  return status !== undefined && status !== 'done';
}

/** On a CPU, the tasks that draw have the side's colour, and all others are grey. */
function isBystander({ drawingTasks = [] }: LaneView, { task = '' }: Slice): boolean {
  return drawingTasks.length > 0 && !drawingTasks.includes(task);
}

/** Writes a task's name into the visible part of its slice, if it fits there. */
function paintName(chart: Chart, name: string, fromPx: number, toPx: number, topPx: number): void {
  const { ctx: context, chartArea } = chart;
  const leftPx = Math.max(fromPx, chartArea.left) + NAME_MARGIN_PX;
  const roomPx = Math.min(toPx, chartArea.right) - NAME_MARGIN_PX - leftPx;
  if (roomPx < MIN_NAMED_WIDTH_PX || context.measureText(name).width > roomPx) return;
  context.fillText(name, leftPx, topPx + RUN_HEIGHT_PX / 2);
}

/** Each lane has a tall bar where a slice runs, and a thin one below it where one waits. */
export function paintLanes(chart: Chart, lanes: Lane[], colours: Colours): void {
  const context = chart.ctx;
  context.font = `${NAME_FONT_PX}px ${getComputedStyle(chart.canvas).fontFamily}`;
  context.textAlign = 'left';
  context.textBaseline = 'middle';
  for (const [row, { view, viewport, colour, warp }] of lanes.entries()) {
    const top = chart.scales.y!.getPixelForValue(row - 0.5);
    const xOf = (ownUs: number) => chart.scales.x!.getPixelForValue(warp.toShared(ownUs));
    if ('slices' in view) {
      for (const slice of view.slices) {
        const [queued, start] = [xOf(slice.startUs - (slice.waitUs ?? 0)), xOf(slice.startUs)];
        const isOther = isBystander(view, slice);
        const own = isOther ? colours.muted : colour;
        context.fillStyle = translucent(colour, WAIT_OPACITY);
        // Many tasks wait for a CPU at once, and would hide the waits that matter.
        if (!isOther) context.fillRect(queued, top + WAIT_TOP_PX, start - queued, WAIT_HEIGHT_PX);
        const width = xOf(slice.startUs + slice.runUs) - start;
        context.fillStyle = hasFailed(slice) ? colours.error : own;
        context.fillRect(start, top + RUN_TOP_PX, Math.max(1, width - 0.75), RUN_HEIGHT_PX);
        if (!view.drawingTasks || !slice.task) continue;
        context.fillStyle = colours.surface;
        paintName(chart, slice.task, start, start + width, top + RUN_TOP_PX);
      }
      continue;
    }

    const edgePx = (bucket: number) => xOf(bucketEndUs(viewport, bucket));
    const paintShares = (shares: number[], fill: string, bottomPx: number, heightPx: number) => {
      context.fillStyle = fill;
      context.beginPath();
      for (const [bucket, share] of shares.entries()) {
        const height = share && Math.max(1, share * heightPx);
        const leftPx = edgePx(bucket - 1);
        context.rect(leftPx, top + bottomPx, edgePx(bucket) - leftPx, -height);
      }
      context.fill();
    };
    paintShares(view.running, colour, RUN_TOP_PX + RUN_HEIGHT_PX, RUN_HEIGHT_PX);
    paintShares(
      view.waiting,
      translucent(colour, WAIT_OPACITY),
      WAIT_TOP_PX + WAIT_HEIGHT_PX,
      WAIT_HEIGHT_PX,
    );
  }
}
