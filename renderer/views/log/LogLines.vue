<script setup lang="ts">
import { ref, useTemplateRef, watch } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { formatCount, US_PER_SECOND } from '#core/base/units';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import { useChosenRow } from '../../components/use-chosen-row';
import VirtualTable from '../../components/VirtualTable.vue';
import { keptRef } from '../../stores/kept-ref';
import { useNavigation } from '../../stores/navigation';
import { useWorkbench } from '../../stores/workbench';
import { useKernelTree } from './kernel-tree-store';
import KernelTreeButton from './KernelTreeButton.vue';
import LineSource from './LineSource.vue';

const props = defineProps<{ side: SideName; capture: number }>();
const workbench = useWorkbench();
const navigation = useNavigation();
const kernelTree = useKernelTree();
const table = useTemplateRef('table');
const filter = keptRef(`log-filter-${props.capture}`, '');
const range = ref({ offset: 0, limit: 0 });
const selected = ref<number | null>(null);

const page = useAnswer(
  () => ({ capture: props.capture, filter: filter.value, ...range.value }),
  async (request) => ({ ...(await ask('readLog', request)), filter: request.filter }),
);
const chosen = useChosenRow(page, selected);
watch(filter, () => (selected.value = null));

// The line can be shown only once the table has the unfiltered length.
watch([() => navigation.wantedLine, page], async ([wanted]) => {
  if (wanted?.side !== props.side) return;
  filter.value = '';
  if (page.value?.filter !== '') return;
  navigation.wantedLine = null;
  await workbench.attempt(async () => {
    selected.value = await ask('findLogLine', { capture: props.capture, line: wanted.line });
    table.value?.reveal(selected.value);
  });
});
</script>

<template>
  <section class="panel flush column log">
    <header class="row">
      <input
        v-model="filter"
        class="grow"
        type="search"
        aria-label="Filter the log"
        placeholder="Filter"
      />
      <span class="muted">{{ formatCount(page?.total ?? 0, 'line') }}</span>
      <KernelTreeButton />
    </header>
    <VirtualTable
      ref="table"
      v-model:range="range"
      v-model:selected="selected"
      class="grow mono"
      :total="page?.total ?? 0"
      :head-rows="0"
      label="Log"
    >
      <tbody v-if="page">
        <tr
          v-for="(row, index) in page.rows"
          :key="index"
          :class="{ selected: row === chosen }"
          @click="selected = page.offset + index"
        >
          <td class="number muted line">{{ row.line }}</td>
          <td class="number muted time">
            {{ row.timeUs === null ? '' : (row.timeUs / US_PER_SECOND).toFixed(6) }}
          </td>
          <td class="text" :class="{ error: row.isError }">
            {{ row.text }}
          </td>
        </tr>
      </tbody>
    </VirtualTable>
    <pre v-if="chosen" aria-label="The chosen line">{{ chosen.text }}</pre>
    <LineSource
      v-if="chosen && kernelTree.folder"
      :key="kernelTree.folder"
      :text="chosen.text"
      :tree-folder="kernelTree.folder"
    />
  </section>
</template>

<style scoped>
pre {
  padding: 6px 10px;
  flex: none;
  max-height: 30%;
  overflow: auto;
  border-top: 1px solid var(--border);
  overflow-wrap: anywhere;
  white-space: pre-wrap;
}
.line {
  width: 66px;
  padding-right: 0;
}
.time {
  width: 108px;
}
.log td.text {
  padding-left: 0;
  white-space: pre;
}
</style>
