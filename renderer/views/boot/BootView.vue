<script setup lang="ts">
import { computed, ref } from 'vue';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { ask } from '../../api/client';
import SidePair from '../../components/SidePair.vue';
import { useAnswer } from '../../stores/use-answer';
import CheckList from '../steps/CheckList.vue';
import DiagnosisProgress from '../findings/DiagnosisProgress.vue';
import { useDiagnoses } from '../findings/use-diagnosis';
import BootDifferences from './BootDifferences.vue';
import SideBoots from './SideBoots.vue';

const wantsDifferences = ref(false);
const diagnoses = useDiagnoses();
const choices = computed(() =>
  SIDE_NAMES.flatMap((side) => {
    const { result } = diagnoses[side];
    return result?.boots.map((boot) => ({ side, capture: result.capture, boot })) ?? [];
  }),
);
const comparison = useAnswer(
  () => null,
  () => ask('compareSides', {}),
);
</script>

<template>
  <div class="stack">
    <div v-if="choices.length > 1" class="row" role="group" aria-label="Show">
      <button :aria-pressed="!wantsDifferences" @click="wantsDifferences = false">Timeline</button>
      <button :aria-pressed="wantsDifferences" @click="wantsDifferences = true">
        Compare boots
      </button>
    </div>
    <template v-if="wantsDifferences && choices.length > 1">
      <CheckList v-if="comparison" :comparison="comparison" />
      <BootDifferences :choices="choices" />
    </template>
    <SidePair v-else v-slot="{ side, capture }">
      <SideBoots
        v-if="diagnoses[side].result"
        :key="capture.id"
        :side="side"
        :boots="diagnoses[side].result.boots"
      />
      <DiagnosisProgress v-else :progress="capture.progress" />
    </SidePair>
  </div>
</template>
