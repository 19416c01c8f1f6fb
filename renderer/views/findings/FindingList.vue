<script setup lang="ts">
import type { SideName } from '#core/presentation/api/state';
import type { Finding } from '#core/analysis/diagnosis/finding';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import { formatCount } from '#core/base/units';
import EmptyState from '../../components/EmptyState.vue';
import MissingData from '../../components/MissingData.vue';
import CopyButton from '../../components/CopyButton.vue';
import FindingCard from './FindingCard.vue';

defineProps<{ side: SideName; findings: Finding[]; isGrowing: boolean }>();
</script>

<template>
  <div v-if="findings.length" class="stack">
    <div class="row">
      <span class="grow muted" role="status">
        {{ formatCount(findings.length, 'finding') }}{{ isGrowing ? ' so far' : '' }}
      </span>
      <CopyButton
        class="quiet"
        label="Copy all"
        what="all findings"
        :text="findingsText(findings)"
      />
    </div>
    <FindingCard v-for="(finding, rank) in findings" :key="rank" :side="side" :finding="finding" />
  </div>
  <div v-else>
    <EmptyState :title="isGrowing ? 'No findings so far' : 'No findings'">
      <p>This capture shows no CMA failure, fault, leak, slow frames, crash or dead boot.</p>
      <MissingData :side="side" :sources="['kernel-log', 'cma-trace', 'gpu-jobs']" />
    </EmptyState>
  </div>
</template>
