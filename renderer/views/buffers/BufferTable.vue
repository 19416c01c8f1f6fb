<script setup lang="ts">
import { ref, watch } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { formatBytes, formatCount, formatHex, formatMoment, PAGE_BYTES } from '#core/base/units';
import { useQuery } from '../../stores/use-answer';
import MissingData from '../../components/MissingData.vue';
import { useChosenRow } from '../../components/use-chosen-row';
import VirtualTable from '../../components/VirtualTable.vue';
import { useTimeline } from '../../stores/timeline';

const props = defineProps<{ side: SideName; filter: string }>();
const timeline = useTimeline();
const range = ref({ offset: 0, limit: 0 });
const selected = ref<number | null>(null);

const page = useQuery(props, 'buffers', () => ({
  timeUs: timeline.cursorOf(props.side),
  filter: props.filter,
  ...range.value,
}));
const chosen = useChosenRow(page, selected);
watch(
  () => props.filter,
  () => (selected.value = null),
);

function describeLifetime({ fromUs, toUs }: { fromUs: number; toUs: number | null }): string {
  return `from ${formatMoment(fromUs, 100)} ${toUs === null ? 'to the end' : `to ${formatMoment(toUs, 100)}`}`;
}
</script>

<template>
  <section class="panel flush column">
    <header class="stack">
      <h3>
        {{ formatCount(page?.total ?? 0, 'buffer') }} at the cursor,
        {{ formatBytes(page?.bytes ?? 0) }}
      </h3>
      <MissingData :side="side" :sources="['buffers', 'cma-holders']" />
    </header>
    <VirtualTable
      v-model:range="range"
      v-model:selected="selected"
      class="grow"
      :total="page?.total ?? 0"
      label="Buffers at the cursor"
    >
      <thead>
        <tr>
          <th class="name">Buffer</th>
          <th class="name">Kind</th>
          <th class="name number">Size</th>
          <th>Kept alive by</th>
        </tr>
      </thead>
      <tbody v-if="page">
        <tr
          v-for="(buffer, row) in page.rows"
          :key="buffer.buffer"
          :class="{ selected: buffer === chosen }"
          @click="selected = page.offset + row"
        >
          <td>{{ buffer.label }}</td>
          <td class="muted">{{ buffer.kind }}</td>
          <td class="number">{{ formatBytes(buffer.bytes) }}</td>
          <td>
            <span v-for="({ holder }, index) in buffer.holders" :key="index" class="tag">{{
              holder
            }}</span>
            <span v-if="!buffer.holders.length" class="muted">
              {{
                page.isScanned ? 'not seen by a scan yet' : 'not known: this capture has no scan'
              }}
            </span>
          </td>
        </tr>
      </tbody>
    </VirtualTable>
    <footer v-if="chosen">
      <h3>
        {{ chosen.label }}
        <span class="muted"
          >{{ chosen.pfn === null ? '' : `at ${formatHex(chosen.pfn * PAGE_BYTES)} in CMA,` }}
          {{ describeLifetime(chosen) }}</span
        >
      </h3>
      <p v-for="(holder, index) in chosen.holders" :key="index">
        <span class="tag">{{ holder.kind }}</span> {{ holder.holder }}
        <span class="muted">{{ describeLifetime(holder) }}</span>
      </p>
    </footer>
  </section>
</template>

<style scoped>
footer {
  max-height: 40%;
  overflow: auto;
  border-top: 1px solid var(--border);
  line-height: 22px;
}
footer .muted {
  font-weight: normal;
}
.name {
  width: 16%;
}
td .tag {
  margin-right: 4px;
  font-size: 11.5px;
}
</style>
