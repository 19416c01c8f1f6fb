<script setup lang="ts">
import { GPU_PARAMETER_NAMES } from '#core/analysis/what-if/gpu-advice';
import ProfileChoice from '../../components/ProfileChoice.vue';
import { useNavigation } from '../../stores/navigation';
import { useWorkbench } from '../../stores/workbench';
import CalibrationAnswer from './CalibrationAnswer.vue';
import SweepAnswer from './SweepAnswer.vue';
import TwinAnswer from './TwinAnswer.vue';
import { useWhatIf, type Question } from './what-if-store';

const NAMES: Record<Question, { title: string }> = {
  cma: { title: 'CMA size' },
  ...GPU_PARAMETER_NAMES,
  twin: { title: 'Twin' },
  calibrate: { title: 'Calibrate' },
};

const workbench = useWorkbench();
const navigation = useNavigation();
const whatIf = useWhatIf();
</script>

<template>
  <div v-if="whatIf.capture" class="stack">
    <div class="row wrap">
      <div class="row" role="group" aria-label="What to ask">
        <button
          v-for="question in whatIf.questions"
          :key="question"
          :aria-pressed="question === whatIf.question"
          @click="navigation.whatIfQuestion = question"
        >
          {{ NAMES[question].title }}
        </button>
      </div>
      <span class="grow" />
      <label v-if="workbench.filledSides.length > 1 && whatIf.question !== 'twin'">
        From
        <select v-model="whatIf.side" aria-label="From">
          <option v-for="name in workbench.filledSides" :key="name" :value="name">
            the {{ name }} side
          </option>
        </select>
      </label>
      <ProfileChoice
        v-model="whatIf.profileId"
        label="Board"
        :automatic="whatIf.capture.origin === 'imported' ? 'Not known' : 'As recorded'"
      />
    </div>
    <TwinAnswer v-if="whatIf.question === 'twin'" />
    <CalibrationAnswer v-else-if="whatIf.question === 'calibrate'" />
    <SweepAnswer v-else :swept="whatIf.question" :capture="whatIf.capture" />
  </div>
</template>
