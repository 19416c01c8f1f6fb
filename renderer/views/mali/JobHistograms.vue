<script setup lang="ts">
import { computed, ref } from 'vue';
import { gpuUnitOf } from '#core/formats/gpu-units';
import type { SideName } from '#core/presentation/api/state';
import type { QueryResult } from '#core/presentation/queries/index';
import { usePairReply, type Pair } from '../../stores/use-answer';
import { axis, UNITS, valueAxis } from '../../charts/axes';
import ChartFrame from '../../charts/ChartFrame.vue';
import PlainChart from '../../charts/PlainChart.vue';
import type { ChartSetup } from '../../charts/use-chart';
import { translucent, usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { useWorkbench } from '../../stores/workbench';

const BINS = 60;
/** The axis ends a little after p99, so that one slow job cannot squeeze the rest into a bin. */
const HEADROOM = 1.25;

const props = defineProps<{ figures: Pair<QueryResult<'gpuFigures'>> }>();
const workbench = useWorkbench();
const timeline = useTimeline();
const palette = usePalette();
const chosenUnit = ref('');
const of = ref<'run' | 'wait'>('run');

const everyUnit = computed(() =>
  workbench.filledSides.flatMap((side) => props.figures[side]?.units ?? []),
);
const units = computed(() => [...new Set(everyUnit.value.map((one) => one.unit))]);
const unit = computed(
  () =>
    units.value.find((name) => name === chosenUnit.value) ?? units.value[1] ?? units.value[0] ?? '',
);

const binUs = computed(() => {
  const own = everyUnit.value.filter((one) => one.unit === unit.value);
  return (HEADROOM * Math.max(1, ...own.map((one) => one[`${of.value}Us`]?.p99 ?? 0))) / BINS;
});
const replies = usePairReply('jobHistogram', () => ({
  unit: unit.value,
  of: of.value,
  binUs: binUs.value,
  bins: BINS,
}));

/** What the bars on the screen were asked for. A growing capture has other bins by now. */
const shown = computed(() => {
  const reply = replies.value?.left ?? replies.value?.right;
  return reply?.asked ?? { unit: unit.value, of: of.value, binUs: binUs.value };
});

function sharesOf(side: SideName): number[] {
  return replies.value?.[side]?.answer ?? [];
}

function colourOf(side: SideName): string {
  return palette.ofLane(side, gpuUnitOf(shown.value).isBoards);
}

function setupOf(sides: SideName[]): ChartSetup {
  const tallest = Math.max(0, ...sharesOf('left'), ...sharesOf('right'));
  const datasets = sides.map((side) => ({
    type: 'bar' as const,
    data: sharesOf(side).map((share, bin) => ({
      x: (bin + 0.5) * shown.value.binUs,
      y: share * UNITS.share.scale,
    })),
    backgroundColor: translucent(colourOf(side), sides.length > 1 ? 0.55 : 0.9),
    grouped: false,
    barPercentage: 0.9,
    categoryPercentage: 1,
  }));
  const x = {
    ...axis(palette.colours, UNITS.duration.format, 8),
    min: 0,
    max: BINS * shown.value.binUs,
    offset: false,
  };
  const y = {
    ...valueAxis(palette.colours, UNITS.share.format),
    suggestedMax: tallest * UNITS.share.scale,
  };
  return {
    data: { datasets },
    options: {
      parsing: false,
      events: [],
      scales: { x: { ...x, grid: { ...x.grid, offset: false } }, y },
    },
  };
}

const columns = computed(() => timeline.columns.map((sides) => ({ sides, setup: setupOf(sides) })));
</script>

<template>
  <div class="row" role="group" aria-label="Histogram">
    <span class="muted">Histogram of</span>
    <button
      v-for="name in units"
      :key="name"
      :aria-pressed="name === unit"
      @click="chosenUnit = name"
    >
      {{ name }}
    </button>
    <select v-model="of" aria-label="Time to show">
      <option value="run">run time</option>
      <option value="wait">wait time</option>
    </select>
  </div>
  <div class="pair" :class="{ single: columns.length < 2 }">
    <ChartFrame
      v-for="{ sides, setup } in columns"
      :key="sides.join()"
      :title="`Share of ${shown.unit} jobs by ${shown.of} time`"
      :sides="sides"
      :legend="
        sides.map((side) => ({ label: timeline.labelOf(side, 'jobs'), colour: colourOf(side) }))
      "
    >
      <PlainChart
        v-if="sides.some((side) => sharesOf(side).length)"
        label="Histogram"
        :setup="setup"
        :height-px="104"
      />
      <p v-else-if="sides.every((side) => replies?.[side])" class="muted">
        This capture has no such times.
      </p>
    </ChartFrame>
  </div>
</template>
