<script setup lang="ts">
import { computed, useTemplateRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { usePairReply } from '../stores/use-answer';
import { usePlotWidth } from './use-plot-width';
import { usePalette } from '../stores/palette';
import { useTimeline } from '../stores/timeline';
import LaneChart from './LaneChart.vue';
import type { Lane } from './paint-lanes';

/** The lanes of both sides. `noun` is what one slice is called. */
const props = defineProps<{ of: 'gpu' | 'cpu'; noun: string }>();
const timeline = useTimeline();
const palette = usePalette();
const widthPx = usePlotWidth(useTemplateRef('root'));
const replies = usePairReply('lanes', (side) =>
  widthPx.value ? { ...timeline.viewportOf(side, widthPx.value), of: props.of } : null,
);

function lanesOf(side: SideName): Lane[] {
  const reply = replies.value?.[side];
  if (!reply) return [];
  return reply.answer.map((view) => ({
    side,
    view,
    viewport: reply.asked,
    colour: palette.ofLane(side, view.isBoards),
    warp: timeline.warpOf(side),
  }));
}

/** Overlaid, both sides' lanes of one core lie together. */
const columns = computed(() =>
  timeline.columns.map((sides) => {
    const lanes = sides.flatMap(lanesOf);
    lanes.sort((a, b) => a.view.id.localeCompare(b.view.id, 'en', { numeric: true }));
    return { sides, lanes };
  }),
);
</script>

<template>
  <div ref="root" class="pair" :class="{ single: columns.length < 2 }">
    <LaneChart
      v-for="{ sides, lanes } in columns"
      :key="sides.join()"
      :data-side="sides.join(' ')"
      :sides="sides"
      :lanes="lanes"
      :noun="noun"
    />
  </div>
</template>
