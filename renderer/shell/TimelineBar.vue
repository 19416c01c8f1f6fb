<script setup lang="ts">
import { computed } from 'vue';
import { formatMoment } from '#core/base/units';
import { useTimeline } from '../stores/timeline';
import { useWorkbench } from '../stores/workbench';

const SLIDER_STEPS = 500;
const ZOOM_FACTOR = 2;

const timeline = useTimeline();
const workbench = useWorkbench();
const stepUs = computed(() => (timeline.range.toUs - timeline.range.fromUs) / SLIDER_STEPS);

const position = computed({
  get: () => Math.round((timeline.cursorUs - timeline.range.fromUs) / stepUs.value),
  set: (step) => (timeline.pinnedUs = timeline.range.fromUs + step * stepUs.value),
});
const moment = computed(() => {
  const isAtEnd = timeline.hoverUs === null && timeline.pinnedUs === null;
  return isAtEnd ? 'the end' : formatMoment(timeline.cursorUs, stepUs.value, timeline.range.toUs);
});
</script>

<template>
  <footer class="row">
    <label class="grow">
      Cursor
      <input
        v-model.number="position"
        class="grow"
        type="range"
        min="0"
        :max="SLIDER_STEPS"
        :aria-valuetext="moment"
      />
    </label>
    <output>{{ moment }}</output>
    <button
      class="quiet"
      title="Zoom in (W)"
      aria-label="Zoom in"
      @click="timeline.zoomBy(ZOOM_FACTOR)"
    >
      +
    </button>
    <button
      class="quiet"
      title="Zoom out (S)"
      aria-label="Zoom out"
      @click="timeline.zoomBy(1 / ZOOM_FACTOR)"
    >
      −
    </button>
    <button class="quiet" title="Show the whole run (0)" @click="timeline.reset()">
      Whole run
    </button>
    <label
      v-if="timeline.canAlign"
      title="Stretch the right side's time so that each step lies where it does on the left. From the first GPU job on, nothing is stretched"
    >
      <input v-model="timeline.wantsAlignment" type="checkbox" /> Align by step
    </label>
    <label v-if="workbench.filledSides.length > 1" title="Draw both sides in one chart (O)">
      <input v-model="timeline.isOverlaid" type="checkbox" /> Overlay
    </label>
  </footer>
</template>

<style scoped>
footer {
  gap: 10px;
  padding: 4px 12px;
  border-top: 1px solid var(--border);
  background: var(--surface);
}
output {
  min-width: 78px;
}
</style>
