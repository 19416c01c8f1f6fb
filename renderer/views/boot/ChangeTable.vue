<script setup lang="ts">
import { computed } from 'vue';
import { STAGE_NAMES } from '#core/analysis/boot/boot';
import {
  changeRows,
  type BootComparison,
  type StageChange,
} from '#core/analysis/boot/compare-boots';
import { changeCells } from '#core/analysis/boot/initcall-text';
import { formatDuration } from '#core/base/units';

const props = defineProps<{ comparison: BootComparison }>();

function describeStage(durationUs: number | null | undefined): string {
  if (durationUs === undefined) return 'not seen';
  return durationUs === null ? 'seen' : formatDuration(durationUs);
}

function stageRow({ stage, beforeUs, afterUs }: StageChange) {
  const changeUs = (afterUs ?? NaN) - (beforeUs ?? NaN);
  const change = changeUs ? ` (${changeUs > 0 ? '+' : ''}${formatDuration(changeUs)})` : '';
  const [before, after] = [describeStage(beforeUs), describeStage(afterUs) + change];
  return { name: STAGE_NAMES[stage], before, after };
}

const rows = computed(() => [
  ...changeRows(props.comparison),
  ...props.comparison.stages.map(stageRow).filter(({ before, after }) => before !== after),
  ...props.comparison.initcalls.map(changeCells).map(({ name, before, after, change }) => {
    return { name, before, after: `${after} (${change})` };
  }),
]);
</script>

<template>
  <table v-if="rows.length">
    <thead>
      <tr>
        <th class="name">What differs</th>
        <th>This boot</th>
        <th>The other</th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="{ name, before, after } in rows" :key="name">
        <td class="name muted">{{ name }}</td>
        <td>{{ after }}</td>
        <td>{{ before }}</td>
      </tr>
    </tbody>
  </table>
  <p v-else class="muted">The kernel, command line, CMA, probes and stage times are the same.</p>
</template>

<style scoped>
table {
  table-layout: fixed;
  overflow-wrap: anywhere;
}
.name {
  width: 320px;
  padding-left: 0;
}
</style>
