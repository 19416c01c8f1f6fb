<script setup lang="ts">
import { computed } from 'vue';
import { SIDE_NAMES } from '#core/api/state';
import SidePair from '../../components/SidePair.vue';
import DiagnosisProgress from '../findings/DiagnosisProgress.vue';
import { useDiagnoses } from '../findings/use-diagnosis';
import BootDifferences from './BootDifferences.vue';
import SideBoots from './SideBoots.vue';

const diagnoses = useDiagnoses();
const choices = computed(() =>
  SIDE_NAMES.flatMap((side) => {
    const { result } = diagnoses[side];
    return result?.boots.map((boot) => ({ side, capture: result.capture, boot })) ?? [];
  }),
);
</script>

<template>
  <div class="stack">
    <SidePair v-slot="{ side, capture }">
      <SideBoots
        v-if="diagnoses[side].result"
        :key="capture.id"
        :side="side"
        :boots="diagnoses[side].result.boots"
      />
      <DiagnosisProgress v-else :diagnosis="diagnoses[side]" />
    </SidePair>
    <BootDifferences v-if="choices.length > 1" :choices="choices" />
  </div>
</template>
