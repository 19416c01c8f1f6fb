<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { STATUS_NAMES, type ErrorLine } from '#core/analysis/diagnosis/log/error-line';
import { countErrorLines } from '#core/analysis/diagnosis/verdict';
import { groupBy } from '#core/base/group-by';
import { formatCount } from '#core/base/units';
import QuoteRow from './QuoteRow.vue';

const props = defineProps<{ side: SideName; errorLines: ErrorLine[] }>();
const sections = computed(() =>
  groupBy(props.errorLines, ({ status }) => status).map((lines) => {
    const [{ status }] = lines;
    const groups = groupBy(lines, ({ reason, device }) => reason ?? device ?? 'No device named');
    return { status, count: countErrorLines(lines, status), groups };
  }),
);
</script>

<template>
  <details v-for="{ status, count, groups } in sections" :key="status" class="panel">
    <summary>
      {{ STATUS_NAMES[status] }} <span class="muted">{{ formatCount(count, 'line') }}</span>
    </summary>
    <template v-for="(lines, index) in groups" :key="index">
      <h3 class="muted">{{ lines[0].reason ?? lines[0].device ?? 'No device named' }}</h3>
      <QuoteRow v-for="(one, row) in lines" :key="row" :side="side" :quote="one" />
    </template>
  </details>
</template>

<style scoped>
summary span {
  margin-left: 6px;
}
h3 {
  margin-top: 8px;
  font-size: 11px;
  font-weight: 500;
}
</style>
