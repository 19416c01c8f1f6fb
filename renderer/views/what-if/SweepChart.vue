<script setup lang="ts">
import { computed } from 'vue';
import { axis, valueAxis } from '../../charts/axes';
import ChartFrame from '../../charts/ChartFrame.vue';
import PlainChart from '../../charts/PlainChart.vue';
import type { ChartSetup } from '../../charts/use-chart';
import { usePalette } from '../../stores/palette';

export interface SweepPoint {
  x: number;
  y: number;
  label: string;
  isGood: boolean;
}

export interface Landmark {
  x: number;
  label: string;
  colour: string;
}

const HEIGHT_PX = 230;
const MAX_X_TICKS = 9;

/** One figure against the value that is swept, with upright lines at the values that matter. */
const props = defineProps<{
  title: string;
  points: SweepPoint[];
  landmarks: Landmark[];
  formatX: (x: number) => string;
  formatY: (y: number) => string;
  /** The horizontal axis has no ticks between whole numbers. */
  isCount?: boolean;
}>();
const palette = usePalette();

const setup = computed<ChartSetup>(() => {
  const { colours } = palette;
  const { points, landmarks, formatX, formatY } = props;
  const top = Math.max(1, ...points.map(({ y }) => y));
  const pointColours = points.map(({ isGood }) => (isGood ? colours.good : colours.error));
  const curve = {
    data: points,
    borderColor: colours.simulated,
    borderWidth: 1.5,
    pointRadius: 3,
    pointBorderWidth: 0,
    pointBackgroundColor: pointColours,
    clip: false as const,
  };
  const uprights = landmarks.map(({ x, colour }, index) => ({
    data: [0, top].map((y) => ({ x, y })),
    borderColor: colour,
    borderWidth: 1.5,
    borderDash: [4, 4],
    // Two at one value show through each other.
    borderDashOffset: 4 * index,
    pointRadius: 0,
    pointHoverRadius: 0,
  }));
  const x = axis(colours, formatX, MAX_X_TICKS);
  const y = valueAxis(colours, formatY);
  return {
    data: { datasets: [curve, ...uprights] },
    options: {
      parsing: false,
      interaction: { mode: 'nearest', axis: 'x', intersect: false },
      scales: {
        x: { ...x, ticks: { ...x.ticks, precision: props.isCount ? 0 : undefined } },
        y: { ...y, ticks: { ...y.ticks, precision: 0 } },
      },
      plugins: {
        tooltip: {
          displayColors: false,
          filter: ({ datasetIndex }) => datasetIndex === 0,
          callbacks: {
            title: ([item]) => (item ? points[item.dataIndex]?.label : ''),
            label: ({ parsed }) => formatY(parsed.y ?? 0),
          },
        },
      },
    },
  };
});
</script>

<template>
  <ChartFrame :title="title" :legend="landmarks">
    <PlainChart :label="title" :setup="setup" :height-px="HEIGHT_PX" />
  </ChartFrame>
</template>
