import type { Chart } from 'chart.js';
import type { SideName } from '#core/presentation/api/state';
import type { Job } from '#core/capture/job-lane';
import type { LaneView } from '#core/presentation/queries/gpu';
import type { Viewport } from '#core/base/series/time-series';
import type { TimeWarp } from '#core/base/series/time-warp';
import { translucent, type Colours } from '../../stores/palette';

export const LANE_HEIGHT_PX = 28;
export const WAIT_OPACITY = 0.4;
const RUN_TOP_PX = 3;
const RUN_HEIGHT_PX = 14;
const WAIT_TOP_PX = 18;
const WAIT_HEIGHT_PX = 6;

export interface Lane {
  side: SideName;
  view: LaneView;
  /** What the view was asked for, on its side's own clock. */
  viewport: Viewport;
  colour: string;
  warp: TimeWarp;
}

export function hasFailed({ status }: Job): boolean {
  return status !== undefined && status !== 'done';
}

/** Each lane has a tall bar where a job runs, and a thin one below it where a job waits. */
export function paintLanes(chart: Chart, lanes: Lane[], colours: Colours): void {
  const context = chart.ctx;
  for (const [row, { view, viewport, colour, warp }] of lanes.entries()) {
    const top = chart.scales.y!.getPixelForValue(row - 0.5);
    const xOf = (ownUs: number) => chart.scales.x!.getPixelForValue(warp.toShared(ownUs));
    if ('jobs' in view) {
      for (const job of view.jobs) {
        const [queued, start] = [xOf(job.startUs - (job.waitUs ?? 0)), xOf(job.startUs)];
        context.fillStyle = translucent(colour, WAIT_OPACITY);
        context.fillRect(queued, top + WAIT_TOP_PX, start - queued, WAIT_HEIGHT_PX);
        const width = xOf(job.startUs + job.runUs) - start;
        context.fillStyle = hasFailed(job) ? colours.error : colour;
        context.fillRect(start, top + RUN_TOP_PX, Math.max(1, width - 0.75), RUN_HEIGHT_PX);
      }
      continue;
    }

    const leftPx = xOf(viewport.fromUs);
    const bucketPx = (xOf(viewport.toUs) - leftPx) / view.running.length;
    const paintShares = (shares: number[], fill: string, bottomPx: number, heightPx: number) => {
      context.fillStyle = fill;
      context.beginPath();
      for (const [bucket, share] of shares.entries()) {
        const height = share && Math.max(1, share * heightPx);
        context.rect(leftPx + bucket * bucketPx, top + bottomPx, bucketPx, -height);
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
