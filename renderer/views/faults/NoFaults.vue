<script setup lang="ts">
import { computed } from 'vue';
import type { CaptureState } from '#core/presentation/api/state';
import { faultCoverage } from '#core/presentation/fault-coverage';
import EmptyState from '../../components/EmptyState.vue';

const props = defineProps<{ capture: CaptureState }>();
const coverage = computed(() => faultCoverage(props.capture));
const title = computed(() => {
  if (!coverage.value.couldTell) return 'Faults are not known';
  return props.capture.busy ? 'No MMU faults so far' : 'No MMU faults';
});
</script>

<template>
  <EmptyState :title="title">
    <p>{{ coverage.explanation }}</p>
  </EmptyState>
</template>
