<script setup lang="ts">
import { computed } from 'vue';
import type { CaptureState } from '#core/presentation/api/state';
import { totalOf, type Tally } from '#core/analysis/what-if/twin-score';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import FigureList, { type Figure } from '../../components/FigureList.vue';

const props = defineProps<{ twin: CaptureState }>();
const score = useAnswer(
  () => props.twin.id,
  (capture) => ask('twinScore', { capture }),
);

function shareOf(label: string, tally: Tally): Figure[] {
  const total = totalOf(tally);
  if (total === 0) return [];
  // Rounded down, so that 100% means all.
  const value = `${Math.floor((100 * tally.right) / total)}%`;
  return [{ label, value, detail: `${tally.right} of ${total}` }];
}

const figures = computed<Figure[]>(() => {
  const { divergences } = props.twin.counts;
  const marked = { label: 'Divergences', value: String(divergences), isBad: divergences > 0 };
  if (!score.value) return [marked];
  const { requests, jobs } = score.value;
  return [
    ...shareOf('CMA requests predicted', requests),
    ...shareOf('GPU jobs predicted', jobs),
    marked,
    { label: 'Wrong as a knock-on, not marked', value: String(requests.knockOn + jobs.knockOn) },
  ];
});
</script>

<template>
  <section class="panel stack" aria-label="Score">
    <FigureList :figures="figures" />
    <p v-if="!score && twin.end?.outcome === 'done'" class="muted">{{ twin.end.message }}</p>
  </section>
</template>
