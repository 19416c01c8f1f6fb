<script setup lang="ts">
import type { Chart, ChartDataset, Plugin, ScaleOptions } from 'chart.js';
import { computed, shallowRef, useTemplateRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { translucent, usePalette } from '../stores/palette';
import { useTimeline } from '../stores/timeline';
import { useWorkbench } from '../stores/workbench';
import { timeAxis } from './axes';
import { paintMarks } from './paint-marks';
import { useChart, type ChartSetup } from './use-chart';

export interface PlotPlace {
  timeUs: number;
  value: number;
  /** How much of each axis one pixel covers. */
  pixel: { timeUs: number; value: number };
}

/** A press that moves less than this is a click, which pins the cursor. */
const DRAG_THRESHOLD_PX = 5;
/** Room for half of the last tick's label. */
const RIGHT_PADDING_PX = 18;

/** A plot on the shared time axis, with the shared cursor and zoom. */
const props = defineProps<{
  label: string;
  sides: SideName[];
  heightPx: number;
  valueAxis: ScaleOptions<'linear'>;
  datasets?: ChartDataset<'line'>[];
  /** Draws what datasets cannot. Give a new function whenever its data changes. */
  paint?: (chart: Chart) => void;
}>();
const emit = defineEmits<{ point: [place: PlotPlace | null]; pick: [place: PlotPlace] }>();

const timeline = useTimeline();
const palette = usePalette();
const workbench = useWorkbench();
const area = shallowRef({ left: 0, top: 0, width: 0, height: 0 });
let pressedAtX = 0;

const painter: Plugin = {
  id: 'painter',
  afterLayout: ({ chartArea }) => void (area.value = { ...chartArea }),
  beforeDatasetsDraw(chart) {
    const { left, top, width, height } = chart.chartArea;
    chart.ctx.save();
    chart.ctx.beginPath();
    chart.ctx.rect(left, top, width, height);
    chart.ctx.clip();
    for (const side of props.sides) {
      const capture = workbench.sides[side];
      if (capture) paintMarks(chart, capture, timeline.warpOf(side), palette.colours);
    }
    props.paint?.(chart);
    chart.ctx.restore();
  },
};

function shareZoom({ chart }: { chart: Chart }): void {
  const { min, max } = chart.scales.x!;
  timeline.show({ fromUs: min, toUs: max });
}

function setup(): ChartSetup {
  const { fromUs, toUs } = timeline.range;
  const drag = {
    enabled: true,
    threshold: DRAG_THRESHOLD_PX,
    backgroundColor: translucent(palette.colours.muted, 0.2),
  };
  void props.paint;
  return {
    data: { datasets: props.datasets ?? [] },
    options: {
      parsing: false,
      events: [],
      layout: { autoPadding: false, padding: { top: 4, right: RIGHT_PADDING_PX } },
      scales: { x: timeAxis(palette.colours, fromUs, toUs), y: props.valueAxis },
      plugins: {
        tooltip: { enabled: false },
        zoom: {
          limits: { x: { min: timeline.whole.fromUs, max: timeline.whole.toUs } },
          zoom: {
            mode: 'x',
            drag,
            wheel: { enabled: true, modifierKey: 'ctrl', speed: 0.2 },
            onZoom: shareZoom,
          },
          pan: { enabled: true, mode: 'x', modifierKey: 'shift', onPan: shareZoom },
        },
      },
    },
  };
}

const chart = useChart(useTemplateRef('canvas'), setup, [painter]);

function placeOf({ offsetX, offsetY }: MouseEvent): PlotPlace | null {
  const { left, width, height } = area.value;
  const { x, y } = chart.value?.scales ?? {};
  if (!x || !y || offsetX < left || offsetX > left + width) return null;
  return {
    timeUs: x.getValueForPixel(offsetX)!,
    value: y.getValueForPixel(offsetY)!,
    pixel: { timeUs: (x.max - x.min) / width, value: (y.max - y.min) / height },
  };
}

function hover(event: MouseEvent): void {
  const place = placeOf(event);
  timeline.hoverUs = place?.timeUs ?? null;
  emit('point', place);
}

function leave(): void {
  timeline.hoverUs = null;
  emit('point', null);
}

function pinUnlessDragged(event: MouseEvent): void {
  if (Math.abs(event.offsetX - pressedAtX) >= DRAG_THRESHOLD_PX) return;
  const place = placeOf(event);
  timeline.pinnedUs = place?.timeUs ?? null;
  if (place) emit('pick', place);
}

const clockNote = computed(() => {
  const { left } = workbench.sides;
  if (!left || !props.sides.includes('right')) return undefined;
  const moved = timeline.isAligned ? 'aligned by step' : 'shifted';
  return `Times are those of the left side, ${left.title} (${left.origin}), to which the right is ${moved}.`;
});

/** Elements, not paint, so that moving the pointer redraws no chart. */
const cursors = computed(() => {
  const { fromUs, toUs } = timeline.range;
  const { left, top, width, height } = area.value;
  return Object.entries({ pinned: timeline.pinnedUs, hovered: timeline.hoverUs }).flatMap(
    ([kind, timeUs]) => {
      if (timeUs === null || timeUs < fromUs || timeUs > toUs) return [];
      const x = left + (width * (timeUs - fromUs)) / (toUs - fromUs);
      return [{ kind, style: { left: `${x}px`, top: `${top}px`, height: `${height}px` } }];
    },
  );
});
</script>

<template>
  <div class="plot" :style="{ height: `${heightPx}px` }">
    <canvas
      ref="canvas"
      role="img"
      :aria-label="label"
      :aria-description="clockNote"
      @pointermove="hover"
      @pointerleave="leave"
      @pointerdown="pressedAtX = $event.offsetX"
      @pointerup="pinUnlessDragged"
      @dblclick="timeline.reset()"
    />
    <div
      v-for="{ kind, style } in cursors"
      :key="kind"
      class="cursor"
      :class="kind"
      :style="style"
    />
    <slot />
  </div>
</template>

<style scoped>
.plot {
  position: relative;
}
canvas {
  cursor: crosshair;
}
.cursor {
  position: absolute;
  border-left: 1px solid var(--text);
  pointer-events: none;
}
.cursor.hovered {
  border-left: 1px dashed var(--muted);
}
</style>
