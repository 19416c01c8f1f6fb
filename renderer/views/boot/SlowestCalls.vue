<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { describeCall, describeTotals } from '#core/analysis/boot/initcall-text';
import { withNested, type InitcallRanking } from '#core/analysis/boot/initcalls';
import { formatDuration } from '#core/base/units';
import LineLink from '../../components/LineLink.vue';

const props = defineProps<{ side: SideName; ranking: InitcallRanking }>();
const calls = computed(() => withNested(props.ranking.slowest));

const widthOf = (us: number) => `${(100 * us) / props.ranking.slowest[0]!.durationUs}%`;
</script>

<template>
  <section class="panel" aria-label="Slowest initcalls and probes">
    <h2>Slowest initcalls and probes</h2>
    <p class="muted">{{ describeTotals(ranking) }}</p>
    <table>
      <thead>
        <tr>
          <th class="name">Call</th>
          <th class="figure"></th>
          <th class="number figure">Time</th>
          <th class="number figure" title="Without the probes that ran inside it">Own</th>
          <th class="bars"></th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="(call, row) in calls" :key="row">
          <td class="name" :style="{ paddingLeft: `${14 * call.depth}px` }">
            {{ describeCall(call) }}
          </td>
          <td class="muted figure"><LineLink :side="side" :line="call.line" /></td>
          <td class="number figure">{{ formatDuration(call.durationUs) }}</td>
          <td class="number figure muted">{{ formatDuration(call.ownUs) }}</td>
          <td class="bars">
            <div class="bar" :style="{ width: widthOf(call.ownUs) }" />
            <div class="bar nested" :style="{ width: widthOf(call.durationUs - call.ownUs) }" />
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
.name {
  padding-left: 0;
  overflow-wrap: anywhere;
}
.figure {
  width: 64px;
  padding-inline: 0;
}
.bars {
  width: 25%;
}
.bar {
  float: left;
  height: 11px;
  background: var(--baseline);
}
.bar.nested {
  opacity: 0.35;
}
</style>
