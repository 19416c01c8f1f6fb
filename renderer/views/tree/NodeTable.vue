<script setup lang="ts">
import { computed, onMounted, ref, useTemplateRef, watch } from 'vue';
import type { OutlineNode } from '#core/analysis/devices/outline';
import type { Finding } from '#core/analysis/diagnosis/finding';
import { formatCount } from '#core/base/units';
import VirtualTable, { type RowRange } from '../../components/VirtualTable.vue';
import { isQuiet, nameOf, toneOf } from './nodes';

const INDENT_PX = 14;

const props = defineProps<{ nodes: OutlineNode[]; findings: Finding[] }>();
const chosenPath = defineModel<string | null>({ required: true });
const scope = ref<'enabled' | 'troubled' | 'all'>('enabled');
const search = ref('');
const range = ref<RowRange>({ offset: 0, limit: 0 });
const table = useTemplateRef('table');

const hasDrivers = computed(() => props.nodes.some(({ driver }) => driver));
const tones = computed(
  () => new Map(props.nodes.map((one) => [one.path, toneOf(one, props.findings)])),
);

function isWanted({ path, state, compatible, driver, device }: OutlineNode): boolean {
  const text = [path, ...compatible, driver, device, state].join(' ').toLowerCase();
  if (!text.includes(search.value.trim().toLowerCase())) return false;
  if (scope.value === 'all' || tones.value.get(path)) return true;
  return scope.value === 'enabled' && state !== 'disabled';
}

/** The nodes that are wanted, below their parents. */
const filtered = computed(() => withParents(props.nodes.filter(isWanted).map(({ path }) => path)));
/** A link may lead to a node that the filter hides. */
const rows = computed(() => {
  const chosen = withParents(chosenPath.value ? [chosenPath.value] : []);
  return props.nodes.filter(({ path }) => filtered.value.has(path) || chosen.has(path));
});

function withParents(paths: string[]): Set<string> {
  const all = new Set(paths);
  for (const path of all) all.add(path.slice(0, path.lastIndexOf('/')));
  return all;
}

const selected = computed({
  get() {
    const row = rows.value.findIndex(({ path }) => path === chosenPath.value);
    return row < 0 ? null : row;
  },
  set: (row) => (chosenPath.value = rows.value[row ?? -1]?.path ?? null),
});

watch([scope, search], () => {
  if (!filtered.value.has(chosenPath.value ?? '')) chosenPath.value = null;
});
onMounted(() => table.value?.reveal(selected.value));
</script>

<template>
  <section class="panel flush column">
    <header class="row">
      <input
        v-model="search"
        type="search"
        class="grow"
        aria-label="Find a node"
        placeholder="Node, compatible or driver"
      />
      <select v-model="scope" aria-label="Nodes to show">
        <option value="enabled">Enabled nodes</option>
        <option value="troubled">Errors and warnings</option>
        <option value="all">All nodes</option>
      </select>
      <span class="muted">{{ formatCount(rows.length, 'node') }}</span>
    </header>
    <VirtualTable
      ref="table"
      v-model:range="range"
      v-model:selected="selected"
      class="grow"
      :total="rows.length"
      label="Nodes"
    >
      <thead>
        <tr>
          <th>Node</th>
          <th>Compatible</th>
          <th v-if="hasDrivers" class="driver">Driver</th>
          <th class="state">State</th>
        </tr>
      </thead>
      <tbody>
        <tr
          v-for="{ path, compatible, driver, state } in rows.slice(
            range.offset,
            range.offset + range.limit,
          )"
          :key="path"
          :class="{ selected: path === chosenPath }"
          :aria-selected="path === chosenPath"
          @click="chosenPath = path"
        >
          <td class="mono" :class="tones.get(path)" :title="path">
            <span :style="{ marginLeft: `${(path.split('/').length - 2) * INDENT_PX}px` }">{{
              nameOf(path)
            }}</span>
          </td>
          <td class="muted" :title="compatible.join(', ')">{{ compatible[0] }}</td>
          <td v-if="hasDrivers">{{ driver }}</td>
          <td :class="tones.get(path) ?? { muted: isQuiet(state) }">
            {{ state ?? tones.get(path) }}
          </td>
        </tr>
      </tbody>
    </VirtualTable>
  </section>
</template>

<style scoped>
.driver {
  width: 20%;
}
.state {
  width: 140px;
}
tbody tr {
  cursor: pointer;
}
</style>
