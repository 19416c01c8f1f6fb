import type { Chart } from 'chart.js';
import type { CaptureState } from '#core/presentation/api/state';
import type { TimeWarp } from '#core/base/series/time-warp';
import { translucent, type Colours } from '../stores/palette';

const MIN_GAP_WIDTH_PX = 4;
const MARK_SIZE_PX = 4;

/** Shades where events are missing, and flags where a twin parted from its board. */
export function paintMarks(
  chart: Chart,
  capture: CaptureState,
  warp: TimeWarp,
  colours: Colours,
): void {
  const { ctx: context, chartArea: area } = chart;
  const xOf = (ownUs: number) => chart.scales.x!.getPixelForValue(warp.toShared(ownUs));

  for (const { timeUs, durationUs } of capture.gaps) {
    const left = xOf(timeUs - durationUs);
    const width = Math.max(MIN_GAP_WIDTH_PX, xOf(timeUs) - left);
    context.fillStyle = translucent(colours.warning, 0.25);
    context.fillRect(left, area.top, width, area.height);
  }

  context.fillStyle = colours.warning;
  for (const { timeUs } of capture.divergences) {
    const x = xOf(timeUs);
    context.beginPath();
    context.moveTo(x - MARK_SIZE_PX, area.top);
    context.lineTo(x + MARK_SIZE_PX, area.top);
    context.lineTo(x, area.top + 2 * MARK_SIZE_PX);
    context.fill();
  }
}
