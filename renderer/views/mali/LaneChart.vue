<script setup lang="ts">
import type { Chart, Scale } from 'chart.js';
import { computed, shallowRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { isBoardsUnit } from '#core/analysis/what-if/twin-score';
import type { Job } from '#core/capture/job-lane';
import { formatDuration } from '#core/base/units';
import { valueAxis } from '../../charts/axes';
import ChartFrame from '../../charts/ChartFrame.vue';
import TimePlot from '../../charts/TimePlot.vue';
import LineLink from '../../components/LineLink.vue';
import { translucent, usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { hasFailed, LANE_HEIGHT_PX, paintLanes, WAIT_OPACITY, type Lane } from './paint-lanes';

const TIME_AXIS_HEIGHT_PX = 28;

const props = defineProps<{ sides: SideName[]; lanes: Lane[] }>();
const palette = usePalette();
const timeline = useTimeline();
/** The job stays selected when the pointer leaves, so that its link can be reached. */
const pointed = shallowRef<{ side: SideName; job: Job } | null>(null);

const axis = computed(() => ({
  ...valueAxis(palette.colours, (row) => props.lanes[row]?.view.unit ?? ''),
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
    callback: (row: number | string) => props.lanes[Number(row)]?.view.unit.split(' '),
  },
}));

const paint = computed(() => {
  const [lanes, colours] = [props.lanes, palette.colours];
  return (chart: Chart) => paintLanes(chart, lanes, colours);
});

const legend = computed(() => [
  ...props.sides.flatMap((side) => [
    { label: 'running', colour: palette.ofSide[side] },
    { label: 'waiting', colour: translucent(palette.ofSide[side], WAIT_OPACITY) },
  ]),
  ...(props.lanes.some(({ view }) => isBoardsUnit(view.unit))
    ? [{ label: "not predicted: the board's time", colour: palette.colours.live }]
    : []),
]);
const hasSingleJobs = computed(() => props.lanes.some(({ view }) => 'jobs' in view));

function point(place: { value: number } | null): void {
  const lane = place && props.lanes[Math.round(place.value)];
  if (!lane || !('jobs' in lane.view)) return;
  const timeUs = timeline.cursorOf(lane.side);
  const job = lane.view.jobs.find(
    ({ startUs, runUs }) => startUs <= timeUs && timeUs <= startUs + runUs,
  );
  if (job) pointed.value = { side: lane.side, job };
}

function describe({ unit, job, task, runUs, waitUs }: Job): string {
  const waited = waitUs === null ? '' : `waited ${formatDuration(waitUs)}, `;
  return `${unit} job ${job ?? ''}${task ? ` of ${task}` : ''}: ${waited}ran ${formatDuration(runUs)}`;
}
</script>

<template>
  <ChartFrame title="Jobs" :sides="sides" :legend="lanes.length ? legend : []">
    <template v-if="lanes.length">
      <TimePlot
        label="Jobs on each core over time"
        :sides="sides"
        :value-axis="axis"
        :paint="paint"
        :height-px="lanes.length * LANE_HEIGHT_PX + TIME_AXIS_HEIGHT_PX"
        @point="point"
      />
      <p v-if="pointed" class="clip">
        {{ describe(pointed.job) }}
        <span v-if="hasFailed(pointed.job)" class="error">{{ pointed.job.status }} </span>
        <LineLink :side="pointed.side" :line="pointed.job.line" />
      </p>
      <p v-else-if="hasSingleJobs" class="muted clip">Point at a job for its times.</p>
      <p v-else class="muted clip">
        A bar's height is its share of the time. Zoom in for single jobs.
      </p>
    </template>
  </ChartFrame>
</template>
