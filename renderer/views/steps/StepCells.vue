<script setup lang="ts">
import type { EventOf } from '#core/formats/events/index';
import { formatDuration } from '#core/base/units';
import { describeResult } from '#core/formats/workload/describe-result';

const props = defineProps<{ step?: EventOf<'step'>; differences: string[] }>();
const differs = (...fields: string[]) => fields.some((field) => props.differences.includes(field));
</script>

<template>
  <template v-if="step">
    <td
      class="first"
      :class="{
        error: step.error || step.verified === false,
        muted: step.skipped,
        differs: differs('op', 'error', 'handle', 'verified'),
      }"
      :title="step.skipped"
    >
      {{ differs('op') ? step.op : describeResult(step) }}
    </td>
    <td class="number" :class="{ differs: differs('cmaUsedPages') }">{{ step.cmaUsedPages }}</td>
    <td class="number" :class="{ differs: differs('cmaPage') }">{{ step.cmaPage }}</td>
    <td class="number muted">{{ formatDuration(step.durationUs) }}</td>
  </template>
  <td v-else class="first" colspan="4" />
</template>

<style scoped>
td {
  overflow: hidden;
  text-overflow: ellipsis;
  white-space: nowrap;
}
.first {
  border-left: 1px solid var(--border);
}
tr > td.differs {
  background: color-mix(in srgb, var(--error) 14%, transparent);
}
</style>
