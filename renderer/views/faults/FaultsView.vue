<script setup lang="ts">
import { computed } from 'vue';
import type { CaptureState } from '#core/presentation/api/state';
import { faultCoverage } from '#core/presentation/fault-coverage';
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import EmptyState from '../../components/EmptyState.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import FaultList from './FaultList.vue';

const FAULTS: Trace[] = [
  { series: 'maliFaultAddress', label: 'Mali', style: 'crosses' },
  { series: 'systemMmuFaultAddress', label: 'System MMU', style: 'crosses' },
];

const workbench = useWorkbench();
const hasFaults = computed(() => workbench.captures.some(({ counts }) => counts.faults));

function titleWithoutFaults(capture: CaptureState): string {
  if (!faultCoverage(capture).couldTell) return 'Faults are not known';
  return capture.busy ? 'No MMU faults so far' : 'No MMU faults';
}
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
      <EmptyState v-else :title="titleWithoutFaults(capture)">
        <p>{{ faultCoverage(capture).explanation }}</p>
      </EmptyState>
    </SidePair>
  </div>
</template>
