<script setup lang="ts">
import { computed } from 'vue';
import type { SizeTiming } from '#core/analysis/probe-results/results';
import { formatBytes, formatCount, formatDuration } from '#core/base/units';
import OriginTag from '../../components/OriginTag.vue';
import { useWorkbench } from '../../stores/workbench';
import {
  formatRate,
  type PairedOperation,
  type PairedSize,
} from '#core/presentation/paired-results';

const ABSENT = '–';

const props = defineProps<{ operation: PairedOperation }>();
const workbench = useWorkbench();
const hasBoth = computed(() => workbench.filledSides.length > 1);
const hasVariants = computed(() => props.operation.sizes.some(({ variant }) => variant));
const leftOut = computed(() => {
  const { left, right } = props.operation;
  return Math.max(left?.timingsLeftOut ?? 0, right?.timingsLeftOut ?? 0);
});

function cellsOf(timing: SizeTiming | null): string[] {
  if (!timing) return [ABSENT, ABSENT, ABSENT];
  const { count, medianUs, minUs, maxUs, bytesPerSecond } = timing;
  return [
    formatDuration(medianUs),
    count > 1 ? `${formatDuration(minUs)} to ${formatDuration(maxUs)}` : 'timed once',
    bytesPerSecond === null ? ABSENT : formatRate(bytesPerSecond),
  ];
}

function ratioOf({ left, right }: PairedSize): string {
  if (!left || !right?.medianUs) return ABSENT;
  return `${Number((left.medianUs / right.medianUs).toPrecision(3))}×`;
}
</script>

<template>
  <section class="panel flush" :aria-label="`${operation.op} by size`">
    <table>
      <thead>
        <tr>
          <th class="number">Size</th>
          <th v-if="hasVariants">Variant</th>
          <template v-for="side in workbench.filledSides" :key="side">
            <th class="number">
              <OriginTag :origin="workbench.sides[side]!.origin" :side="side" />
              Median
            </th>
            <th class="number">Range</th>
            <th class="number">Throughput</th>
          </template>
          <th v-if="hasBoth" class="number">Left ÷ right time</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="size in operation.sizes" :key="`${size.variant} ${size.bytes}`">
          <td class="number">{{ formatBytes(size.bytes) }}</td>
          <td v-if="hasVariants">{{ size.variant }}</td>
          <template v-for="side in workbench.filledSides" :key="side">
            <td
              v-for="(cell, column) in cellsOf(size[side])"
              :key="column"
              class="number"
              :class="{ muted: column === 1 }"
              :title="formatCount(size[side]?.count ?? 0, 'step')"
            >
              {{ cell }}
            </td>
          </template>
          <td v-if="hasBoth" class="number">{{ ratioOf(size) }}</td>
        </tr>
      </tbody>
    </table>
    <p v-if="leftOut" class="muted">{{ formatCount(leftOut, 'rarer size') }} left out.</p>
  </section>
</template>

<style scoped>
p {
  padding: 4px 10px;
}
</style>
