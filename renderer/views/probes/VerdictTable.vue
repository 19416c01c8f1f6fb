<script setup lang="ts">
import type { OperationResult } from '#core/analysis/probe-results/results';
import { formatCount } from '#core/base/units';
import OriginTag from '../../components/OriginTag.vue';
import { useWorkbench } from '../../stores/workbench';
import type { PairedOperation } from '#core/presentation/paired-results';

const VERDICT_CLASSES = { pass: 'good', fail: 'error', skipped: 'warning' };

defineProps<{ operations: PairedOperation[]; shown: string }>();
defineEmits<{ choose: [op: string] }>();
const workbench = useWorkbench();

function detailsOf({ counts, verified, reasons }: OperationResult): string[] {
  const passed = `${formatCount(counts.pass, 'step')} ${verified === counts.pass ? 'verified' : 'done'}`;
  const others = reasons.map(({ verdict, count, text }) => {
    return `${count} ${verdict === 'fail' ? 'failed' : 'skipped'}: ${text}`;
  });
  return counts.pass ? [...others, passed] : others;
}
</script>

<template>
  <section class="panel flush" aria-label="Results">
    <table>
      <thead>
        <tr>
          <th class="operation">Operation</th>
          <th v-for="side in workbench.filledSides" :key="side">
            <OriginTag :origin="workbench.sides[side]!.origin" :side="side" />
          </th>
        </tr>
      </thead>
      <tbody>
        <tr
          v-for="operation in operations"
          :key="operation.op"
          :class="{ selected: operation.op === shown }"
          @click="$emit('choose', operation.op)"
        >
          <td>
            <button class="link mono" :aria-current="operation.op === shown">
              {{ operation.op }}
            </button>
          </td>
          <td v-for="side in workbench.filledSides" :key="side" :data-side="side">
            <div v-if="operation[side]" class="result">
              <strong :class="VERDICT_CLASSES[operation[side].verdict]">
                {{ operation[side].verdict }}
              </strong>
              <div class="muted">
                <div v-for="detail in detailsOf(operation[side])" :key="detail">{{ detail }}</div>
              </div>
            </div>
            <span v-else class="muted">–</span>
          </td>
        </tr>
      </tbody>
    </table>
  </section>
</template>

<style scoped>
table {
  table-layout: fixed;
}
.operation {
  width: 130px;
}
tbody tr {
  cursor: pointer;
}
td {
  padding-block: 3px;
  vertical-align: baseline;
  white-space: normal;
}
.result {
  display: grid;
  grid-template-columns: 62px minmax(0, 1fr);
  overflow-wrap: anywhere;
}
</style>
