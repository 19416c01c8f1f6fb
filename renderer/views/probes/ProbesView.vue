<script setup lang="ts">
import { computed, ref } from 'vue';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { SHIPPED_PROBES } from '#core/analysis/probe-results/shipped-probes';
import { usePairQuery } from '../../stores/use-answer';
import EmptyState from '../../components/EmptyState.vue';
import SideHeader from '../../components/SideHeader.vue';
import { useWorkbench } from '../../stores/workbench';
import { mostTelling, pairOperations } from '#core/presentation/paired-results';
import ProbeLauncher from './ProbeLauncher.vue';
import SizeChart from './SizeChart.vue';
import SizeTable from './SizeTable.vue';
import VerdictTable from './VerdictTable.vue';

const workbench = useWorkbench();
const results = usePairQuery('probeResults', () => ({}));
const operations = computed(() => (results.value ? pairOperations(results.value) : []));

const chosenOp = ref('');
const shown = computed(
  () => operations.value.find(({ op }) => op === chosenOp.value) ?? mostTelling(operations.value),
);
</script>

<template>
  <div class="stack">
    <div v-if="workbench.filledSides.length" class="pair">
      <SideHeader v-for="side in SIDE_NAMES" :key="side" :side="side" :has-timeline="false" />
    </div>
    <ProbeLauncher />
    <template v-if="shown">
      <VerdictTable :operations="operations" :shown="shown.op" @choose="chosenOp = $event" />
      <template v-if="shown.sizes.length">
        <div class="pair">
          <SizeChart :operation="shown" figure="latency" />
          <SizeChart :operation="shown" figure="throughput" />
        </div>
        <SizeTable :operation="shown" />
      </template>
      <p v-else class="panel muted">No {{ shown.op }} step with a size passed, so none is timed.</p>
    </template>
    <EmptyState v-else title="No probe results">
      <p v-for="{ title, does } in SHIPPED_PROBES" :key="title">
        <strong>{{ title }}</strong>: {{ does }}
      </p>
      <p>Run one, or open a capture of any workload with such steps.</p>
    </EmptyState>
  </div>
</template>
