<script setup lang="ts">
import type { TaskState } from './use-task';

defineProps<{ task: TaskState; label: string }>();
</script>

<template>
  <template v-if="task.progress !== null">
    <progress :value="task.progress" :aria-label="label" />
    <button @click="task.cancel()">Cancel</button>
  </template>
</template>
