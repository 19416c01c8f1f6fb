<script setup lang="ts">
import EmptyState from '../../components/EmptyState.vue';
import TaskProgress from '../../components/TaskProgress.vue';
import { useSetup } from '../../stores/setup';
import CalibrationReport from './CalibrationReport.vue';
import { useWhatIf } from './what-if-store';

const setup = useSetup();
const whatIf = useWhatIf();
</script>

<template>
  <div class="stack">
    <div class="row wrap">
      <button
        :class="{ primary: !whatIf.calibration }"
        :disabled="!whatIf.params || whatIf.fitting.progress !== null"
        @click="whatIf.calibrate()"
      >
        Fit a new profile
      </button>
      <TaskProgress :task="whatIf.fitting" label="Fitting" />
    </div>
    <p v-if="whatIf.fitting.problem" class="warning" role="status">
      Nothing was fitted. {{ whatIf.fitting.problem }}
    </p>

    <template v-if="whatIf.calibration">
      <div class="panel row" role="status">
        <span>
          The last fit, to {{ whatIf.calibration.title }}, was saved as
          <strong>{{ whatIf.calibration.profile.name }}</strong>
        </span>
        <span v-if="setup.chosenProfileId === whatIf.calibration.profile.id" class="muted">
          The next run uses its times.
        </span>
        <button
          v-else
          class="primary"
          @click="setup.chosenProfileId = whatIf.calibration.profile.id"
        >
          Use this profile
        </button>
      </div>
      <CalibrationReport :calibration="whatIf.calibration" />
    </template>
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
