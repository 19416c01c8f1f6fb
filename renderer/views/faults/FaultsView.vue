<script setup lang="ts">
import { computed } from 'vue';
import { MIB } from '#core/base/units';
import type { Unit } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import EmptyState from '../../components/EmptyState.vue';
import MissingData from '../../components/MissingData.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import FaultList from './FaultList.vue';

const FAULTS: Trace[] = [
  { series: 'maliFaultAddress', label: 'Mali', style: 'crosses' },
  { series: 'systemMmuFaultAddress', label: 'System MMU', style: 'crosses' },
];
const ADDRESS: Unit = {
  scale: 1 / MIB,
  format: (mebibytes) => `${Number(mebibytes.toPrecision(4))} MiB`,
};

const workbench = useWorkbench();
const hasFaults = computed(() =>
  workbench.filledSides.some((side) => workbench.sides[side]!.counts.faults),
);
</script>

<template>
  <div v-if="hasFaults" class="stack">
    <SeriesCharts title="Faults by address" absent="No faults." :traces="FAULTS" :unit="ADDRESS" />
    <SidePair v-slot="{ side, capture }"><FaultList :key="capture.id" :side="side" /></SidePair>
  </div>
  <EmptyState v-else title="No MMU faults">
    <p>
      Neither the Mali's MMUs nor a System MMU reported one. A System MMU fault panics the kernel,
      so on a board only the serial console shows it.
    </p>
    <MissingData
      v-for="side in workbench.filledSides"
      :key="side"
      :side="side"
      :sources="['kernel-log']"
    />
  </EmptyState>
</template>
