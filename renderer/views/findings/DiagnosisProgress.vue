<script setup lang="ts">
import EmptyState from '../../components/EmptyState.vue';
import type { SideDiagnosis } from './use-diagnosis';

defineProps<{ diagnosis: SideDiagnosis }>();
</script>

<template>
  <EmptyState :title="diagnosis.isStopped ? 'Not examined' : 'Examining the capture'">
    <progress v-if="!diagnosis.isStopped" :value="diagnosis.progress" aria-label="Examined" />
    <template #actions>
      <button v-if="diagnosis.isStopped" @click="diagnosis.restart()">Examine</button>
      <button v-else @click="diagnosis.stop()">Cancel</button>
    </template>
  </EmptyState>
</template>
