<script setup lang="ts">
import { computed, useTemplateRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { usePairReply } from '../stores/use-answer';
import { translucent, usePalette } from '../stores/palette';
import { useTimeline } from '../stores/timeline';
import { type Unit } from './axes';
import ChartFrame from './ChartFrame.vue';
import type { LegendEntry } from './save-png';
import TimePlot, { type PlotPlace } from './TimePlot.vue';
import { datasetOf, isLevel, levelAt, type Point, type Trace } from './traces';
import { usePlotWidth } from './use-plot-width';

/** About the width of a line or a dot, so narrower buckets would only be drawn over each other. */
const BUCKET_PX = 3;
const LAYERS = { left: 'under', right: 'over' } as const;

/** The same series of both sides on one scale: in two charts, or overlaid in one. */
const props = withDefaults(
  defineProps<{
    title: string;
    traces: Trace[];
    unit: Unit;
    /** Shown in place of a chart that has nothing to draw. */
    absent: string;
    area?: string;
    /** The axis reaches at least this far, in the series' own unit. */
    ceiling?: number;
    heightPx?: number;
  }>(),
  { ceiling: 0, heightPx: 104 },
);

/** A click, on the side's own clock and in the series' own unit. */
const emit = defineEmits<{ pick: [side: SideName, place: PlotPlace] }>();

const timeline = useTimeline();
const palette = usePalette();
const widthPx = usePlotWidth(useTemplateRef('root'));

const replies = usePairReply('series', (side) => {
  const names = props.traces.map((trace) => trace.series);
  return widthPx.value
    ? {
        names,
        area: props.area,
        ...timeline.viewportOf(side, Math.ceil(widthPx.value / BUCKET_PX)),
      }
    : null;
});

function colourOf({ style }: Trace, side: SideName): string {
  if (style === 'crosses' && !timeline.isOverlaid) return palette.colours.error;
  return style === 'faint' ? translucent(palette.ofSide[side], 0.4) : palette.ofSide[side];
}

function tracesOf(side: SideName) {
  const warp = timeline.warpOf(side);
  const reply = replies.value?.[side];
  if (!reply || reply.asked.area !== props.area) return [];
  // A level holds to the end of what was asked for, and the axis may reach further by now.
  const knownToUs = Math.min(reply.endUs, reply.asked.toUs);
  return props.traces.flatMap((trace) => {
    const series = reply.answer[reply.asked.names.indexOf(trace.series)];
    if (!series) return [];
    const points: Point[] = series.values.map((value, at) => ({
      x: warp.toShared(series.timesUs[at]!),
      y: value * props.unit.scale,
    }));
    const last = points.at(-1);
    if (last && isLevel(trace))
      points.push({ x: Math.max(last.x, warp.toShared(knownToUs)), y: last.y });
    return [{ trace, side, points, colour: colourOf(trace, side) }];
  });
}

const columns = computed(() =>
  timeline.columns.map((sides) => {
    const drawn = sides.flatMap(tracesOf);
    const datasets = drawn.map(({ trace, side, points, colour }) =>
      datasetOf(trace, points, colour, sides.length > 1 ? LAYERS[side] : 'alone'),
    );
    return { sides, drawn, datasets };
  }),
);

const axis = computed(() => {
  const points = columns.value.flatMap(({ drawn }) => drawn.flatMap((one) => one.points));
  const greatest = points.reduce((most, point) => Math.max(most, point.y), 0);
  return props.unit.axis(palette.colours, greatest, props.ceiling * props.unit.scale);
});

function pick(sides: SideName[], { timeUs, value, pixel }: PlotPlace): void {
  const { scale } = props.unit;
  for (const side of sides) {
    const warp = timeline.warpOf(side);
    const ownUs = warp.toOwn(timeUs);
    emit('pick', side, {
      timeUs: ownUs,
      value: value / scale,
      pixel: { timeUs: warp.toOwn(timeUs + pixel.timeUs) - ownUs, value: pixel.value / scale },
    });
  }
}

function isAnswered(side: SideName): boolean {
  const reply = replies.value?.[side];
  return Boolean(reply) && reply?.asked.area === props.area;
}

function legendOf({ drawn }: (typeof columns.value)[number]): LegendEntry[] {
  return drawn.map(({ trace, side, points, colour }) => {
    const level = isLevel(trace) ? levelAt(points, timeline.cursorUs) : undefined;
    const label = timeline.labelOf(side, trace.label);
    return { label, colour, value: level === undefined ? undefined : props.unit.format(level) };
  });
}
</script>

<template>
  <div ref="root" class="pair" :class="{ single: columns.length < 2 }">
    <ChartFrame
      v-for="column in columns"
      :key="column.sides.join()"
      :data-side="column.sides.join(' ')"
      :title="title"
      :sides="column.sides"
      :legend="legendOf(column)"
    >
      <TimePlot
        v-if="column.drawn.length"
        :label="`${title} over time`"
        :sides="column.sides"
        :datasets="column.datasets"
        :value-axis="axis"
        :height-px="heightPx"
        @pick="pick(column.sides, $event)"
      />
      <p v-else-if="column.sides.every(isAnswered)" class="muted">{{ absent }}</p>
    </ChartFrame>
  </div>
</template>
