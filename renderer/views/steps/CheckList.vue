<script setup lang="ts">
import { computed } from 'vue';
import type { Comparison } from '#core/analysis/compare/compare';
import { formatFigure } from '#core/analysis/compare/format';
import { listNames } from '#core/base/text/wording';
import { useWorkbench } from '../../stores/workbench';

const STATUS_CLASSES = { passed: 'good', failed: 'error', reported: 'muted', skipped: 'muted' };

const props = defineProps<{ comparison: Comparison }>();
const workbench = useWorkbench();
const failed = computed(() => props.comparison.checks.filter(({ status }) => status === 'failed'));
const isGrowing = computed(() => workbench.filledSides.some((side) => workbench.sides[side]!.busy));
</script>

<template>
  <details class="panel">
    <summary>
      <strong>Checks</strong>
      <span :class="failed.length ? 'error' : 'muted'">
        {{ isGrowing ? 'So far:' : comparison.summary }} {{ failed.length || 'None' }} of
        {{ comparison.checks.length }} outside the default tolerances{{
          failed.length ? `: ${listNames(failed.map(({ name }) => name))}` : ''
        }}.
      </span>
    </summary>
    <div class="list">
      <table>
        <thead>
          <tr>
            <th>Check</th>
            <th class="number">Left</th>
            <th class="number">Right</th>
            <th>Difference</th>
            <th>Result</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="check in comparison.checks" :key="check.name">
            <td>{{ check.name }}</td>
            <td class="number">{{ formatFigure(check, 'left') }}</td>
            <td class="number">{{ formatFigure(check, 'right') }}</td>
            <td>{{ check.detail }}</td>
            <td :class="STATUS_CLASSES[check.status]">{{ check.status }}</td>
          </tr>
        </tbody>
      </table>
      <p v-if="comparison.noise" class="muted">{{ comparison.noise }}</p>
    </div>
  </details>
</template>

<style scoped>
summary strong {
  margin-right: 8px;
}
.list {
  max-height: 38vh;
  overflow: auto;
}
</style>
