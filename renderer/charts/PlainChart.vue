<script setup lang="ts">
import { useTemplateRef } from 'vue';
import { useChart, type ChartSetup } from './use-chart';

/** A chart whose horizontal axis is not time. */
const props = defineProps<{ label: string; setup: ChartSetup; heightPx: number }>();
useChart(useTemplateRef('canvas'), () => props.setup);
</script>

<template>
  <div class="plot" :style="{ height: `${heightPx}px` }">
    <canvas ref="canvas" role="img" :aria-label="label" />
  </div>
</template>

<style scoped>
.plot {
  position: relative;
}
</style>
