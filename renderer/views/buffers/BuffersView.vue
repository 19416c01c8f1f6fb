<script setup lang="ts">
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import SidePair from '../../components/SidePair.vue';
import { keptRef } from '../../stores/kept-ref';
import BufferTable from './BufferTable.vue';

const ALIVE: Trace[] = [{ series: 'bufferBytes', label: 'alive', style: 'area' }];
const filter = keptRef('buffer-filter', '');
</script>

<template>
  <div class="stack fill">
    <SeriesCharts
      title="Buffers"
      absent="No buffers were recorded."
      :traces="ALIVE"
      :unit="UNITS.bytes"
    />
    <input
      v-model="filter"
      type="search"
      aria-label="Filter buffers"
      placeholder="Filter by label, kind or holder"
    />
    <SidePair v-slot="{ side }" class="grow"
      ><BufferTable :side="side" :filter="filter"
    /></SidePair>
  </div>
</template>

<style scoped>
input {
  flex: none;
  width: 280px;
}
</style>
