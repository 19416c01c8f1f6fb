<script setup lang="ts">
import { useWorkbench } from '../stores/workbench';

/** Repeats its content for each side that holds a capture. A lone side takes the whole width. */
const workbench = useWorkbench();
</script>

<template>
  <div class="pair" :class="{ single: workbench.filledSides.length < 2 }">
    <div v-for="side in workbench.filledSides" :key="side" class="side" :data-side="side">
      <slot :side="side" :capture="workbench.sides[side]!" />
    </div>
  </div>
</template>

<style scoped>
.side {
  display: grid;
  grid-template: minmax(0, 1fr) / minmax(0, 1fr);
}
</style>
