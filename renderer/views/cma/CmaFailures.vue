<script setup lang="ts">
import { ref } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { formatMoment, formatPages } from '#core/base/units';
import { useQuery } from '../../stores/use-answer';
import LineLink from '../../components/LineLink.vue';
import VirtualTable from '../../components/VirtualTable.vue';
import { useTimeline } from '../../stores/timeline';

const MAX_ROWS_IN_SIGHT = 8;

const props = defineProps<{ side: SideName; area?: string }>();
const timeline = useTimeline();
const range = ref({ offset: 0, limit: MAX_ROWS_IN_SIGHT });
const page = useQuery(props, 'cmaFailures', () => ({ area: props.area, ...range.value }));

const size = (pages?: number) => (pages === undefined ? '' : formatPages(pages));
</script>

<template>
  <section v-if="page?.total" class="panel flush">
    <VirtualTable
      v-model:range="range"
      :total="page.total"
      label="Failed requests"
      :max-rows="MAX_ROWS_IN_SIGHT"
    >
      <thead>
        <tr>
          <th class="number">Failed at</th>
          <th class="number">Asked</th>
          <th class="number">Free</th>
          <th class="number">Largest run</th>
          <th class="result">Result</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="(failure, index) in page.rows" :key="index">
          <td class="number">
            <button
              class="link"
              title="Show the area at this moment"
              @click="timeline.pin(side, failure.timeUs)"
            >
              {{ formatMoment(failure.timeUs, 100) }}
            </button>
          </td>
          <td class="number">{{ size(failure.pages) }}</td>
          <td class="number">{{ size(failure.freePages) }}</td>
          <td class="number">{{ size(failure.largestFreePages) }}</td>
          <td>
            <span :class="failure.fellBack ? 'warning' : 'error'">{{ failure.error }}</span>
            {{ failure.owner ?? failure.task }}
            <span v-if="failure.fellBack" class="muted">fell back </span>
            <LineLink :side="side" :line="failure.line" />
          </td>
        </tr>
      </tbody>
    </VirtualTable>
  </section>
</template>

<style scoped>
.result {
  width: 36%;
}
</style>
