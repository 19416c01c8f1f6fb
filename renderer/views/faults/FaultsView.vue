<script setup lang="ts">
import { computed } from 'vue';
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import FaultList from './FaultList.vue';
import NoFaults from './NoFaults.vue';

const FAULTS: Trace[] = [
  { series: 'maliFaultAddress', label: 'Mali', style: 'crosses' },
  { series: 'systemMmuFaultAddress', label: 'System MMU', style: 'crosses' },
];

const workbench = useWorkbench();
const hasFaults = computed(() => workbench.captures.some(({ counts }) => counts.faults));
</script>

<template>
  <div class="stack">
    <SeriesCharts
      v-if="hasFaults"
      title="Faults by address"
      absent="Nothing to draw."
      :traces="FAULTS"
      :unit="UNITS.address"
    />
    <SidePair v-slot="{ side, capture }">
      <FaultList v-if="capture.counts.faults" :key="capture.id" :side="side" />
      <NoFaults v-else :capture="capture" />
    </SidePair>
  </div>
</template>
