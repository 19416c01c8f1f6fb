<script setup lang="ts">
import { ref } from 'vue';
import { query, useAnswer } from '../stores/use-answer';
import { formatMoment } from '#core/base/units';
import VirtualTable from './VirtualTable.vue';

const SEVERITY_CLASSES = { info: 'muted', warning: 'warning', error: 'error' };

/** A capture's reservations, failures, faults and crashes, each leading to its line. */
const props = defineProps<{ capture: number }>();
const emit = defineEmits<{ choose: [line: number] }>();
const range = ref({ offset: 0, limit: 1 });
const page = useAnswer(
  () => ({ capture: props.capture, ...range.value }),
  ({ capture, ...rows }) => query(capture, 'incidents', rows),
);
</script>

<template>
  <section v-if="page?.total" class="panel flush">
    <VirtualTable
      v-model:range="range"
      :total="page.total"
      :head-rows="0"
      :max-rows="7"
      label="Incidents"
    >
      <tbody>
        <tr v-for="({ timeUs, severity, text, line }, row) in page.rows" :key="row">
          <td class="number muted time">{{ formatMoment(timeUs, 100) }}</td>
          <td :class="SEVERITY_CLASSES[severity]" :title="text">
            <button v-if="line" class="link" @click="emit('choose', line)">{{ text }}</button>
            <template v-else>{{ text }}</template>
          </td>
        </tr>
      </tbody>
    </VirtualTable>
  </section>
</template>

<style scoped>
.time {
  width: 110px;
}
</style>
