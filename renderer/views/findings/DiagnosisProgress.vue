<script setup lang="ts">
import EmptyState from '../../components/EmptyState.vue';

/** A file is judged in the pass that reads it, so this is the progress of that reading. */
defineProps<{ progress: number | null }>();
</script>

<template>
  <EmptyState title="Examining the capture">
    <progress :value="progress ?? 0" aria-label="Examined" />
  </EmptyState>
</template>
