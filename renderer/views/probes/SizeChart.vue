<script setup lang="ts">
import type { Scale, TooltipItem } from 'chart.js';
import { computed } from 'vue';
import type { SizeTiming } from '#core/analysis/probe-results/results';
import { formatBytes, formatDuration, MIB } from '#core/base/units';
import { axis } from '../../charts/axes';
import ChartFrame from '../../charts/ChartFrame.vue';
import PlainChart from '../../charts/PlainChart.vue';
import type { ChartSetup } from '../../charts/use-chart';
import { usePalette } from '../../stores/palette';
import { useWorkbench } from '../../stores/workbench';
import { formatRate, type PairedOperation } from '#core/presentation/paired-results';

const BYTES_TICK_FACTOR = 4;
const FIGURES = {
  latency: {
    title: 'Median latency',
    valueOf: ({ medianUs }: SizeTiming) => medianUs,
    format: formatDuration,
    tickFactor: 10,
  },
  throughput: {
    title: 'Throughput',
    valueOf: ({ bytesPerSecond }: SizeTiming) => (bytesPerSecond ?? 0) / MIB,
    format: (mebibytes: number) => formatRate(mebibytes * MIB),
    tickFactor: BYTES_TICK_FACTOR,
  },
};
/** Colour tells the sides apart, and these the variants. */
const LINE_STYLES = [
  { name: 'solid', dash: [] },
  { name: 'dashed', dash: [6, 4] },
  { name: 'dotted', dash: [2, 3] },
  { name: 'dash-dot', dash: [8, 3, 2, 3] },
];
/** The axes reach this factor beyond the outermost points. */
const MARGIN = 1.3;

const props = defineProps<{ operation: PairedOperation; figure: keyof typeof FIGURES }>();
const workbench = useWorkbench();
const palette = usePalette();
const title = computed(() => `${FIGURES[props.figure].title} of ${props.operation.op} by size`);

const lines = computed(() => {
  const { sizes } = props.operation;
  const variants = [...new Set(sizes.map(({ variant }) => variant))];
  const everyLine = workbench.filledSides.flatMap((side) =>
    variants.map((variant, index) => {
      const style = LINE_STYLES[index % LINE_STYLES.length]!;
      const origin = workbench.sides[side]!.origin;
      const points = (props.operation[side]?.timings ?? [])
        .filter((timing) => timing.variant === variant)
        .map((timing) => ({ x: timing.bytes, y: FIGURES[props.figure].valueOf(timing) }));
      return {
        label: variants.length > 1 ? `${origin} ${variant}` : origin,
        colour: palette.ofSide[side],
        variant,
        style,
        // A logarithmic axis has no zero.
        points: points.filter(({ y }) => y > 0),
      };
    }),
  );
  return everyLine.filter(({ points }) => points.length > 0);
});

const legend = computed(() =>
  workbench.filledSides
    .filter((side) => props.operation[side]?.timings.length)
    .map((side) => {
      return { label: workbench.sides[side]!.origin, colour: palette.ofSide[side] };
    }),
);
const variantKey = computed(() => {
  const names = new Set(lines.value.map(({ variant, style }) => `${variant}: ${style.name}`));
  return names.size > 1 ? [...names].join(', ') : '';
});

/** An axis with ticks at the powers of `base`, between the two that enclose the values. */
function logarithmicAxis(values: number[], base: number, format: (value: number) => string) {
  const exponentOf = (value: number) => Math.log(value) / Math.log(base);
  const first = Math.floor(exponentOf(Math.min(...values) / MARGIN));
  const last = Math.ceil(exponentOf(Math.max(...values) * MARGIN));
  const ticks = Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => {
    return { value: base ** (first + at) };
  });
  return {
    ...axis(palette.colours, format, ticks.length),
    type: 'logarithmic' as const,
    min: ticks[0]?.value,
    max: ticks.at(-1)?.value,
    afterBuildTicks: (scale: Scale) => void (scale.ticks = ticks),
  };
}

const setup = computed((): ChartSetup => {
  const { format, tickFactor } = FIGURES[props.figure];
  const points = lines.value.flatMap((line) => line.points);
  const datasets = lines.value.map(({ label, colour, style, points: data }) => ({
    label,
    data,
    borderColor: colour,
    backgroundColor: colour,
    borderDash: style.dash,
    borderWidth: 1.5,
    pointRadius: 2.5,
  }));
  const callbacks = {
    title: ([item]: TooltipItem<'line'>[]) => formatBytes(item?.parsed.x ?? 0),
    label: ({ dataset, parsed }: TooltipItem<'line'>) =>
      `${dataset.label}: ${format(parsed.y ?? 0)}`,
  };
  const [sizes, values] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  return {
    data: { datasets },
    options: {
      parsing: false,
      interaction: { mode: 'nearest', intersect: false },
      plugins: { tooltip: { callbacks } },
      scales: {
        x: logarithmicAxis(sizes, BYTES_TICK_FACTOR, formatBytes),
        y: logarithmicAxis(values, tickFactor, format),
      },
    },
  };
});
</script>

<template>
  <ChartFrame :title="title" :sides="workbench.filledSides" :legend="legend">
    <PlainChart :label="title" :setup="setup" :height-px="170" />
    <p v-if="variantKey" class="muted key">{{ variantKey }}</p>
  </ChartFrame>
</template>

<style scoped>
.key {
  font-size: 11.5px;
  text-align: right;
}
</style>
