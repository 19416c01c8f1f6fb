<script setup lang="ts">
import { computed, watch } from 'vue';
import type { Calibration } from '#core/analysis/what-if/calibration';
import { ask } from '../../api/client';
import EmptyState from '../../components/EmptyState.vue';
import { useSetup } from '../../stores/setup';
import ProfileChoice from '../what-if/ProfileChoice.vue';
import SideChoice from '../what-if/SideChoice.vue';
import TaskProgress from '../../components/TaskProgress.vue';
import { useSubject } from '../what-if/use-subject';
import { useTask } from '../../components/use-task';
import CalibrationReport from './CalibrationReport.vue';

const setup = useSetup();
const subject = useSubject();
const task = useTask<Calibration>();
const isChosen = computed(() => setup.chosenProfileId === task.result?.profile.id);

async function calibrate(): Promise<void> {
  const { params } = subject;
  if (!params) return;
  await task.start((options) => ask('calibrate', params, options));
  await setup.profile.reload();
}

watch(() => subject.capture?.id, task.clear);
</script>

<template>
  <div v-if="subject.capture" class="stack">
    <div class="row wrap">
      <SideChoice v-model="subject.side" />
      <ProfileChoice v-model="subject.profileId" :capture="subject.capture" />
      <button
        :class="{ primary: !task.result }"
        :disabled="!subject.params || task.progress !== null"
        @click="calibrate"
      >
        Fit a new profile
      </button>
      <TaskProgress :task="task" label="Fitting" />
    </div>

    <template v-if="task.result">
      <div class="panel row" role="status">
        <span>
          Saved in the library as <strong>{{ task.result.profile.name }}</strong>
        </span>
        <span v-if="isChosen" class="muted">The next run uses it.</span>
        <button v-else class="primary" @click="setup.chosenProfileId = task.result.profile.id">
          Use this profile
        </button>
      </div>
      <CalibrationReport :calibration="task.result" />
    </template>
    <EmptyState v-else-if="task.problem" title="Nothing was fitted">
      <p role="status">{{ task.problem }}</p>
    </EmptyState>
    <EmptyState v-else title="Make the simulator keep your board's time">
      <p>
        Fits the timing parameters that this capture determines and saves them as a new profile. A
        third of the samples is held out, to show the error before and after.
      </p>
      <p>
        Run a workload with many sizes on the board first: calibration for memory, probe-g2d for
        G2D, or calibration-gpu for the GPU.
      </p>
    </EmptyState>
  </div>
</template>
