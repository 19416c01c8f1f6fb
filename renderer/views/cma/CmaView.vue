<script setup lang="ts">
import { computed, ref } from 'vue';
import type { QueryResult } from '#core/presentation/queries/index';
import { formatCount, formatDuration, formatPages } from '#core/base/units';
import { usePairQuery } from '../../stores/use-answer';
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import FigureList, { type Figure } from '../../components/FigureList.vue';
import MissingData from '../../components/MissingData.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import CmaFailures from './CmaFailures.vue';
import HolderTable from './HolderTable.vue';
import PageMap from './PageMap.vue';

const USAGE: Trace[] = [
  { series: 'cmaUsedPages', label: 'held', style: 'area' },
  { series: 'cmaLentPages', label: 'movable', style: 'faint' },
  { series: 'cmaNotIdlePages', label: 'held or movable', style: 'faint' },
];
const LARGEST_FREE: Trace[] = [
  { series: 'cmaLargestFreePages', label: 'largest run', style: 'line' },
  { series: 'cmaFailedPages', label: 'failed request', style: 'crosses' },
];
const LATENCY: Trace[] = [{ series: 'cmaLatencyUs', label: 'request', style: 'dots' }];

const workbench = useWorkbench();
const chosenArea = ref('');

/** The two sides may name their default areas differently, so that one goes by no name. */
const otherAreas = computed(() => {
  const areas = workbench.filledSides.flatMap((side) => workbench.sides[side]!.cmaAreas.slice(1));
  return [...new Map(areas.map((one) => [one.name, one])).values()];
});
const area = computed(() => otherAreas.value.find(({ name }) => name === chosenArea.value)?.name);

const figures = usePairQuery('cmaFigures', () => ({ area: area.value }));
const areaPages = computed(() =>
  Math.max(figures.value?.left?.pages ?? 0, figures.value?.right?.pages ?? 0),
);

const size = (pages: number | null) => (pages === null ? null : formatPages(pages));

function listOf(ofArea: NonNullable<QueryResult<'cmaFigures'>>): Figure[] {
  const { pages, peakPages, hasSnapshot, requests, failures, fellBack, busyRetries, latencyUs } =
    ofArea;
  return [
    { label: 'Area', value: size(pages) },
    { label: 'Peak held', value: size(peakPages), detail: hasSnapshot ? undefined : 'or more' },
    {
      label: 'Requests',
      value: requests?.toString() ?? null,
      detail: busyRetries ? `(${formatCount(busyRetries, 'retry', 'retries')})` : undefined,
    },
    {
      label: 'Failures',
      value: failures?.toString() ?? null,
      detail: fellBack ? `(${fellBack} fell back)` : undefined,
      isBad: (failures ?? 0) > fellBack,
    },
    {
      label: 'Median latency',
      value: latencyUs && formatDuration(latencyUs.p50),
      detail: latencyUs ? `max ${formatDuration(latencyUs.max)}` : undefined,
    },
  ];
}
</script>

<template>
  <div class="stack">
    <div v-if="otherAreas.length" class="row" role="group" aria-label="CMA area">
      <button :aria-pressed="!area" @click="chosenArea = ''">Default area</button>
      <button
        v-for="{ name, pages } in otherAreas"
        :key="name"
        :aria-pressed="area === name"
        @click="chosenArea = name"
      >
        {{ name }} <span v-if="pages" class="muted">{{ formatPages(pages) }}</span>
      </button>
    </div>
    <SidePair v-slot="{ side }">
      <div class="panel stack">
        <FigureList v-if="figures?.[side]" :figures="listOf(figures[side])" />
        <p v-else-if="figures" class="muted">This capture tells nothing of CMA.</p>
        <MissingData
          :side="side"
          :sources="['cma-trace', 'cma-bitmap', 'cma-counters', 'cma-holders']"
        />
      </div>
    </SidePair>
    <SeriesCharts
      title="Usage"
      absent="No allocations or readings were recorded."
      :traces="USAGE"
      :unit="UNITS.pages"
      :area="area"
      :ceiling="areaPages"
      :height-px="128"
    />
    <SeriesCharts
      title="Largest free run"
      absent="This needs the area's bitmap (CONFIG_CMA_DEBUGFS)."
      :traces="LARGEST_FREE"
      :unit="UNITS.pages"
      :area="area"
      :ceiling="areaPages"
    />
    <SeriesCharts
      title="Allocation latency"
      absent="No request was timed. That needs the cma tracepoints of Linux 5.15 or later."
      :traces="LATENCY"
      :unit="UNITS.duration"
      :area="area"
      :height-px="88"
    />
    <SidePair v-slot="{ side }"><PageMap :side="side" :area="area" /></SidePair>
    <SidePair v-slot="{ side }"><HolderTable :side="side" /></SidePair>
    <SidePair v-slot="{ side }"><CmaFailures :side="side" :area="area" /></SidePair>
  </div>
</template>
