<script setup lang="ts">
import { computed, watch } from 'vue';
import type { CmaAdvice } from '#core/analysis/what-if/cma-advice';
import type { GpuAdvice, GpuParameter } from '#core/analysis/what-if/gpu-advice';
import { parseCmaSize } from '#core/formats/profile/overrides';
import type { CaptureState } from '#core/presentation/api/state';
import { ask } from '../../api/client';
import EmptyState from '../../components/EmptyState.vue';
import TaskProgress from '../../components/TaskProgress.vue';
import { useTask } from '../../components/use-task';
import { keptRef } from '../../stores/kept-ref';
import CmaAnswer from './CmaAnswer.vue';
import GpuAnswer from './GpuAnswer.vue';
import { useWhatIf } from './what-if-store';

const props = defineProps<{ swept: 'cma' | GpuParameter; capture: CaptureState }>();
const whatIf = useWhatIf();
const task = useTask<CmaAdvice | GpuAdvice>();
const chosenArea = keptRef('swept-area', '');
const frameRate = keptRef<number | ''>('swept-frame-rate', '');

const areas = computed(() => props.capture.cmaAreas.map(({ name }) => name));
const question = computed(() => {
  if (!whatIf.params) return null;
  const area = areas.value.find((name) => name === chosenArea.value);
  const frameRateHz = Number(frameRate.value) > 0 ? Number(frameRate.value) : undefined;
  return { ...whatIf.params, parameter: props.swept, area, frameRateHz, cma: whatIf.recordedCma };
});

function sweep(): void {
  if (!question.value) return task.clear();
  const { parameter, cma, ...params } = question.value;
  void task.start(async (options) =>
    parameter === 'cma'
      ? ask('adviseCma', { ...params, recordedCmaBytes: parseCmaSize(cma) }, options)
      : ask('adviseGpu', { ...params, parameter }, options),
  );
}

watch(() => JSON.stringify(question.value), sweep, { immediate: true });
</script>

<template>
  <div class="stack">
    <div class="row wrap">
      <label v-if="swept !== 'cma'">
        Frames a second
        <input v-model.lazy="frameRate" type="number" min="1" placeholder="display's" />
      </label>
      <label v-else-if="capture.origin === 'imported'">
        Recorded with cma=
        <input v-model.lazy.trim="whatIf.recordedCma" placeholder="not known" />
      </label>
      <label v-if="swept === 'cma' && areas.length > 1">
        Area
        <select v-model="chosenArea" aria-label="Area">
          <option value="">Default, or else busiest</option>
          <option v-for="name in areas" :key="name">{{ name }}</option>
        </select>
      </label>
      <TaskProgress :task="task" label="Sweeping" />
    </div>

    <template v-if="task.result">
      <GpuAnswer v-if="'parameter' in task.result" :advice="task.result" />
      <CmaAnswer v-else :advice="task.result" />
      <section class="panel" aria-label="Assumptions">
        <h3>Assumptions</h3>
        <ul>
          <li v-for="assumption in task.result.assumptions" :key="assumption">{{ assumption }}</li>
        </ul>
      </section>
    </template>
    <EmptyState v-else-if="task.problem" title="No answer">
      <p role="status">{{ task.problem }}</p>
      <template #actions><button @click="sweep">Try again</button></template>
    </EmptyState>
    <EmptyState v-else-if="capture.busy" title="Waiting for the capture">
      Its demand is replayed once it has ended.
    </EmptyState>
  </div>
</template>

<style scoped>
input {
  width: 96px;
}
ul {
  max-width: 130ch;
  margin: 4px 0 0;
  padding-left: 16px;
}
</style>
