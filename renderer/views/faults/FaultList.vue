<script setup lang="ts">
import { computed, ref } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { FaultRecord } from '#core/capture/fault-track';
import { bufferRelations, describeAccess, nameOfMapping } from '#core/capture/mmu/describe-fault';
import { formatHex, formatMoment } from '#core/base/units';
import { useQuery } from '../../stores/use-answer';
import VirtualTable from '../../components/VirtualTable.vue';
import FaultDetail from './FaultDetail.vue';

const RELATIONS = { holds: 'in', held: 'was', below: 'after', above: 'before' };

const props = defineProps<{ side: SideName }>();
const range = ref({ offset: 0, limit: 1 });
const selected = ref<number | null>(0);
const page = useQuery(props, 'faults', () => range.value);
const detail = useQuery(props, 'fault', () => ({ index: selected.value ?? 0 }));
const rows = computed(() =>
  page.value?.rows.map((record, row) => ({ ...record, index: page.value!.offset + row })),
);

function bufferOf({ fault, surroundings }: FaultRecord): string {
  const [first] = surroundings ? bufferRelations(fault, surroundings) : [];
  return first ? `${RELATIONS[first.relation]} ${nameOfMapping(first.mapping)}` : '';
}
</script>

<template>
  <div v-if="page?.total" class="stack">
    <section class="panel flush">
      <VirtualTable
        v-model:range="range"
        v-model:selected="selected"
        :total="page.total"
        :max-rows="8"
        label="Faults"
      >
        <thead>
          <tr>
            <th class="number">Time</th>
            <th>Address</th>
            <th>Access</th>
            <th>MMU</th>
            <th class="wide">Buffer</th>
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="row in rows"
            :key="row.index"
            :class="{ selected: row.index === selected }"
            @click="selected = row.index"
          >
            <td class="number">{{ formatMoment(row.fault.timeUs, 100) }}</td>
            <td class="mono">{{ formatHex(row.fault.address) }}</td>
            <td>{{ describeAccess(row.fault).word }}</td>
            <td>{{ row.fault.unit ?? row.fault.mmu }}</td>
            <td>{{ bufferOf(row) }}</td>
          </tr>
        </tbody>
      </VirtualTable>
    </section>
    <FaultDetail v-if="detail" :side="side" :detail="detail" />
  </div>
</template>

<style scoped>
.wide {
  width: 36%;
}
</style>
