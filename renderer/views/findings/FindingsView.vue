<script setup lang="ts">
import { isGrowing } from '#core/presentation/api/state';
import SidePair from '../../components/SidePair.vue';
import DiagnosisProgress from './DiagnosisProgress.vue';
import FindingList from './FindingList.vue';
import { useDiagnoses } from './use-diagnosis';

const diagnoses = useDiagnoses();
</script>

<template>
  <SidePair v-slot="{ side, capture }">
    <FindingList
      v-if="diagnoses[side].result"
      :side="side"
      :diagnosed="diagnoses[side].result"
      :is-growing="isGrowing(capture)"
    />
    <DiagnosisProgress v-else :progress="capture.progress" />
  </SidePair>
</template>
