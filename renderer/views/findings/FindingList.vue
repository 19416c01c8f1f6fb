<script setup lang="ts">
import { computed } from 'vue';
import type { Diagnosed } from '#core/presentation/api/diagnosis-calls';
import type { SideName } from '#core/presentation/api/state';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import { verdictDetails } from '#core/analysis/diagnosis/verdict';
import EmptyState from '../../components/EmptyState.vue';
import MissingData from '../../components/MissingData.vue';
import CopyButton from '../../components/CopyButton.vue';
import ErrorLineList from './ErrorLineList.vue';
import FindingCard from './FindingCard.vue';

const props = defineProps<{ side: SideName; diagnosed: Diagnosed; isGrowing: boolean }>();
const findings = computed(() => props.diagnosed.findings);
const details = computed(() => verdictDetails(props.diagnosed.verdict, props.diagnosed.errorLines));
</script>

<template>
  <div class="stack">
    <header v-if="findings.length" class="row">
      <div class="grow">
        <p role="status">
          <strong>{{ diagnosed.verdict.summary }}</strong>
          <span v-if="isGrowing" class="muted"> More is still arriving.</span>
        </p>
        <p class="muted">{{ details.join(' ') }}</p>
      </div>
      <CopyButton
        class="quiet"
        label="Copy all"
        what="all findings"
        :text="findingsText(findings)"
      />
    </header>
    <EmptyState v-else :title="isGrowing ? 'No findings so far' : 'No findings'">
      <p>{{ diagnosed.verdict.summary }}</p>
      <p v-for="detail in details" :key="detail">{{ detail }}</p>
      <MissingData :side="side" :sources="['kernel-log', 'cma-trace', 'gpu-jobs']" />
    </EmptyState>
    <FindingCard v-for="(finding, rank) in findings" :key="rank" :side="side" :finding="finding" />
    <ErrorLineList :side="side" :error-lines="diagnosed.errorLines" />
  </div>
</template>

<style scoped>
header {
  align-items: start;
}
</style>
