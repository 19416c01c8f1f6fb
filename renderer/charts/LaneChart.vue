<script setup lang="ts">
import type { Chart, Scale } from 'chart.js';
import { computed, shallowRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { Slice } from '#core/capture/lane';
import { capitalise } from '#core/base/text/wording';
import { formatDuration } from '#core/base/units';
import { valueAxis } from './axes';
import ChartFrame from './ChartFrame.vue';
import TimePlot from './TimePlot.vue';
import LineLink from '../components/LineLink.vue';
import { translucent, usePalette } from '../stores/palette';
import { useTimeline } from '../stores/timeline';
import { hasFailed, LANE_HEIGHT_PX, paintLanes, WAIT_OPACITY, type Lane } from './paint-lanes';

const TIME_AXIS_HEIGHT_PX = 28;

const props = defineProps<{ sides: SideName[]; lanes: Lane[]; noun: string }>();
const palette = usePalette();
const timeline = useTimeline();
/** The slice stays selected when the pointer leaves, so that its link can be reached. */
const pointed = shallowRef<{ lane: Lane; slice: Slice } | null>(null);

const title = computed(() => `${capitalise(props.noun)}s`);
const axis = computed(() => ({
  ...valueAxis(palette.colours, String),
  min: -0.5,
  max: props.lanes.length - 0.5,
  reverse: true,
  grid: { display: false },
  afterBuildTicks: (scale: Scale) =>
    void (scale.ticks = props.lanes.map((_, value) => ({ value }))),
  ticks: {
    color: palette.colours.muted,
    autoSkip: false,
    // The axis is too narrow for a twin's "pp (board's)" on one line.
    callback: (row: number | string) => props.lanes[Number(row)]?.view.title.split(' '),
  },
}));

const paint = computed(() => {
  const [lanes, colours] = [props.lanes, palette.colours];
  return (chart: Chart) => paintLanes(chart, lanes, colours);
});

const legend = computed(() => [
  ...props.sides.flatMap((side) => [
    { label: timeline.labelOf(side, 'running'), colour: palette.ofSide[side] },
    {
      label: timeline.labelOf(side, 'waiting'),
      colour: translucent(palette.ofSide[side], WAIT_OPACITY),
    },
  ]),
  ...(props.lanes.some(({ view }) => view.isBoards)
    ? [{ label: "not predicted: the board's time", colour: palette.colours.live }]
    : []),
  ...(props.lanes.some(({ view }) => 'slices' in view && view.drawingTasks?.length)
    ? [{ label: 'a task that does not draw', colour: palette.colours.muted }]
    : []),
]);
const hasSlices = computed(() => props.lanes.some(({ view }) => 'slices' in view));

function point(place: { value: number } | null): void {
  const lane = place && props.lanes[Math.round(place.value)];
  if (!lane || !('slices' in lane.view)) return;
  const timeUs = timeline.cursorOf(lane.side);
  const slice = lane.view.slices.find(
    ({ startUs, runUs }) => startUs <= timeUs && timeUs <= startUs + runUs,
  );
  if (slice) pointed.value = { lane, slice };
}

function describe({ view }: Lane, { id, task, runUs, waitUs }: Slice): string {
  const waited = waitUs === null ? '' : `waited ${formatDuration(waitUs)}, `;
  const owner = task ? ` of ${task}` : '';
  const name = view.drawingTasks ? task : `${id ?? ''}${owner}`;
  return `${view.title} ${props.noun} ${name}: ${waited}ran ${formatDuration(runUs)}`;
}
</script>

<template>
  <ChartFrame :title="title" :sides="sides" :legend="lanes.length ? legend : []">
    <template v-if="lanes.length">
      <TimePlot
        :label="`${title} on each core over time`"
        :sides="sides"
        :value-axis="axis"
        :paint="paint"
        :height-px="lanes.length * LANE_HEIGHT_PX + TIME_AXIS_HEIGHT_PX"
        @point="point"
      />
      <p v-if="pointed" class="clip">
        {{ describe(pointed.lane, pointed.slice) }}
        <span v-if="hasFailed(pointed.slice)" class="error">{{ pointed.slice.status }} </span>
        <LineLink :side="pointed.lane.side" :line="pointed.slice.line" />
      </p>
      <p v-else-if="hasSlices" class="muted clip">Point at a {{ noun }} for its times.</p>
      <p v-else class="muted clip">
        A bar's height is its share of the time. Zoom in for single {{ noun }}s.
      </p>
    </template>
  </ChartFrame>
</template>
