<script setup lang="ts">
import { computed } from 'vue';
import type { QueryResult } from '#core/presentation/queries/index';
import { formatDuration, US_PER_SECOND } from '#core/base/units';
import FigureList, { type Figure } from '../../components/FigureList.vue';

const PERCENTILES = ['p50', 'p95', 'p99'] as const;

const props = defineProps<{ figures: QueryResult<'gpuFigures'> }>();
const duration = (us?: number) => (us === undefined ? '' : formatDuration(us));

const list = computed<Figure[]>(() => {
  const { frameUs, missedVsyncs, timeouts, fenceWaitUs, vsyncWaitUs } = props.figures;
  const waits = Object.entries({ 'Fence waits': fenceWaitUs, 'Vsync waits': vsyncWaitUs }).flatMap(
    ([label, waitUs]) =>
      waitUs
        ? [
            {
              label,
              value: waitUs.count.toLocaleString('en-US'),
              detail: `p50 ${duration(waitUs.p50)}`,
            },
          ]
        : [],
  );
  return [
    { label: 'Frame rate', value: frameUs && `${(US_PER_SECOND / frameUs.mean).toFixed(1)} fps` },
    {
      label: 'Frame time',
      value: frameUs && duration(frameUs.p50),
      detail: `p99 ${duration(frameUs?.p99)}`,
    },
    {
      label: 'Missed vsyncs',
      value: missedVsyncs?.toString() ?? null,
      isBad: Boolean(missedVsyncs),
    },
    ...waits,
    { label: 'Timeouts', value: timeouts?.toString() ?? null, isBad: Boolean(timeouts) },
  ];
});
</script>

<template>
  <FigureList :figures="list" />
  <table v-if="figures.units.length" aria-label="Job times">
    <thead>
      <tr>
        <th>Unit</th>
        <th class="number">Jobs</th>
        <th v-for="name in PERCENTILES" :key="name" class="number">Run {{ name }}</th>
        <th class="number">Wait p50</th>
        <th class="number">Wait p95</th>
        <th class="number">Busy</th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="{ unit, runUs, waitUs, utilisation } in figures.units" :key="unit">
        <td>{{ unit }}</td>
        <td class="number">{{ runUs?.count.toLocaleString('en-US') }}</td>
        <td v-for="name in PERCENTILES" :key="name" class="number">
          {{ duration(runUs?.[name]) }}
        </td>
        <td class="number muted">{{ duration(waitUs?.p50) }}</td>
        <td class="number muted">{{ duration(waitUs?.p95) }}</td>
        <td class="number">{{ Math.round(100 * utilisation) }}%</td>
      </tr>
    </tbody>
  </table>
  <p v-if="figures.units.some(({ isBoards }) => isBoards)" class="muted">
    The run times in rows marked (board's) are not simulated: the twin could not predict those jobs.
  </p>
</template>

<style scoped>
th,
td {
  height: 20px;
  padding: 0 4px 0 0;
}
</style>
