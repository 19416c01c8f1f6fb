<script setup lang="ts">
import { computed, ref, useTemplateRef, watch } from 'vue';
import type { ConsoleState } from '#core/presentation/api/state';
import { query, useAnswer } from '../stores/use-answer';
import { formatMoment } from '#core/base/units';
import VirtualTable from '../components/VirtualTable.vue';
import { useConsole } from './console-store';

const TIME_RESOLUTION_US = 100_000;

/** The console's incidents as they are printed, whether or not a side shows its capture. */
const props = defineProps<{ capture: NonNullable<ConsoleState['session']>['capture'] }>();
const emit = defineEmits<{ choose: [line: number] }>();
const store = useConsole();
const table = useTemplateRef('table');
const range = ref({ offset: 0, limit: 1 });
const page = useAnswer(
  () => ({ rows: range.value, count: props.capture.incidentCount }),
  ({ rows }) => query(props.capture.id, 'incidents', rows),
);
const total = computed(() => page.value?.total ?? 0);

/** The list follows the newest, unless the user has scrolled away from it. */
let isFollowing = true;
watch(range, ({ offset, limit }, before) => {
  if (offset + limit > total.value) isFollowing = true;
  else if (offset < before.offset) isFollowing = false;
});
watch(total, () => {
  if (isFollowing) table.value?.reveal(total.value - 1);
});
</script>

<template>
  <aside>
    <div class="row head">
      <h2 class="grow">Incidents</h2>
      <button v-if="!store.side" class="link" @click="store.tell('showConsoleCapture', {})">
        Show in the views
      </button>
    </div>
    <p v-if="capture.problem" class="warning">{{ capture.problem }}</p>
    <p v-if="!capture.incidentCount" class="muted">
      CMA reservations and failures, faults, oopses and panics are listed here as they are printed.
    </p>
    <VirtualTable
      ref="table"
      v-model:range="range"
      class="grow"
      :total="total"
      :head-rows="0"
      label="The console's incidents"
    >
      <tbody>
        <tr v-for="(incident, index) in page?.rows" :key="index" :title="incident.text">
          <td class="number muted time">{{ formatMoment(incident.timeUs, TIME_RESOLUTION_US) }}</td>
          <td :class="incident.severity === 'info' ? 'muted' : incident.severity">
            <button v-if="incident.line" class="link" @click="emit('choose', incident.line)">
              {{ incident.text }}
            </button>
            <template v-else>{{ incident.text }}</template>
          </td>
        </tr>
      </tbody>
    </VirtualTable>
  </aside>
</template>

<style scoped>
aside {
  display: flex;
  flex: 1;
  flex-direction: column;
  min-height: 0;
  overflow: hidden;
}
.head,
p {
  padding: 4px 10px;
}
.time {
  width: 72px;
  padding-right: 0;
}
td .link {
  display: block;
  max-width: 100%;
  overflow: hidden;
  text-overflow: ellipsis;
}
td .link:not(:hover) {
  text-decoration: none;
}
</style>
