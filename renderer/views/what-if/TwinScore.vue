<script setup lang="ts">
import { computed } from 'vue';
import type { CaptureState } from '#core/presentation/api/state';
import {
  describeUnpredicted,
  RUN_TIME_TOLERANCE,
  totalOf,
  type PredictionCounts,
} from '#core/analysis/what-if/twin-score';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import FigureList, { type Figure } from '../../components/FigureList.vue';

const props = defineProps<{ twin: CaptureState }>();
const score = useAnswer(
  () => props.twin.id,
  (capture) => ask('twinScore', { capture }),
);

function shareOf(label: string, counts: PredictionCounts): Figure[] {
  const total = totalOf(counts);
  if (total === 0) return [];
  // Rounded down, so that 100% means all.
  const value = `${Math.floor((100 * counts.right) / total)}%`;
  return [{ label, value, detail: `${counts.right} of ${total}` }];
}

const figures = computed<Figure[]>(() => {
  const { divergences } = props.twin.counts;
  const marked = { label: 'Divergences', value: String(divergences), isBad: divergences > 0 };
  if (!score.value) return [marked];
  const { requests, jobs, waits, unpredictedJobs } = score.value;
  const knockOns = requests.knockOn + jobs.knockOn + waits.knockOn;
  const unpredicted = { label: 'GPU jobs not predicted', value: String(unpredictedJobs) };
  return [
    ...shareOf('CMA requests predicted', requests),
    ...shareOf('GPU jobs predicted', jobs),
    ...shareOf('GPU waits predicted', waits),
    ...(unpredictedJobs ? [unpredicted] : []),
    marked,
    { label: 'Wrong as a knock-on, not marked', value: String(knockOns) },
  ];
});
</script>

<template>
  <section class="panel stack" aria-label="Score">
    <FigureList :figures="figures" />
    <p v-if="!score && twin.end?.outcome === 'done'" class="muted">{{ twin.end.message }}</p>
    <p v-if="score && totalOf(score.jobs)" class="muted">
      A job counts as predicted within {{ 100 * RUN_TIME_TOLERANCE }}% of its run time on the board.
    </p>
    <p v-if="score?.unpredictedJobs" class="muted">
      {{ describeUnpredicted(score.unpredictedJobs) }}
    </p>
  </section>
</template>
