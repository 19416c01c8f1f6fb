<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import type { CmaAdvice } from '#core/analysis/what-if/cma-advice';
import {
  GPU_PARAMETER_NAMES,
  GPU_PARAMETERS,
  type GpuAdvice,
  type GpuParameter,
} from '#core/analysis/what-if/gpu-advice';
import { ask } from '../../api/client';
import EmptyState from '../../components/EmptyState.vue';
import { keptRef } from '../../stores/kept-ref';
import CmaAnswer from './CmaAnswer.vue';
import GpuAnswer from './GpuAnswer.vue';
import ProfileChoice from './ProfileChoice.vue';
import SideChoice from './SideChoice.vue';
import TaskProgress from '../../components/TaskProgress.vue';
import { useSubject } from './use-subject';
import { useTask } from '../../components/use-task';

const subject = useSubject();
const task = useTask<CmaAdvice | GpuAdvice>();
const swept = keptRef<'cma' | GpuParameter>('swept', 'cma');
const chosenArea = ref('');
const frameRate = ref<number | ''>('');

const areas = computed(() => subject.capture?.cmaAreas.map(({ name }) => name) ?? []);
const question = computed(() => {
  if (!subject.params) return null;
  const area = areas.value.find((name) => name === chosenArea.value);
  const frameRateHz = Number(frameRate.value) > 0 ? Number(frameRate.value) : undefined;
  return { ...subject.params, parameter: swept.value, area, frameRateHz };
});

function sweep(): void {
  if (!question.value) return task.clear();
  const { parameter, ...params } = question.value;
  void task.start((options) =>
    parameter === 'cma'
      ? ask('adviseCma', params, options)
      : ask('adviseGpu', { ...params, parameter }, options),
  );
}

watch(() => JSON.stringify(question.value), sweep, { immediate: true });
</script>

<template>
  <div v-if="subject.capture" class="stack">
    <div class="row wrap">
      <div class="row" role="group" aria-label="What to vary">
        <button :aria-pressed="swept === 'cma'" @click="swept = 'cma'">CMA size</button>
        <button
          v-for="parameter in GPU_PARAMETERS"
          :key="parameter"
          :aria-pressed="swept === parameter"
          @click="swept = parameter"
        >
          {{ GPU_PARAMETER_NAMES[parameter].title }}
        </button>
      </div>
      <SideChoice v-model="subject.side" />
      <ProfileChoice v-model="subject.profileId" :capture="subject.capture" />
      <label v-if="swept === 'cma' && areas.length > 1">
        Area
        <select v-model="chosenArea" aria-label="Area">
          <option value="">Default, or else busiest</option>
          <option v-for="name in areas" :key="name">{{ name }}</option>
        </select>
      </label>
      <label v-if="swept !== 'cma'">
        Frames a second
        <input v-model.lazy="frameRate" type="number" min="1" placeholder="display's" />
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
    <EmptyState v-else-if="subject.capture.busy" title="Waiting for the capture">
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
