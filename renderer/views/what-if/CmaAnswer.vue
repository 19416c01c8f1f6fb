<script setup lang="ts">
import { computed } from 'vue';
import { formatBytes, MIB } from '#core/base/units';
import {
  describeDemand,
  describeGrowth,
  formatAreaSize,
  type CmaAdvice,
} from '#core/analysis/what-if/cma-advice';
import { UNITS } from '../../charts/axes';
import FigureList, { type Figure } from '../../components/FigureList.vue';
import { usePalette } from '../../stores/palette';
import SweepChart, { type Landmark } from './SweepChart.vue';

const props = defineProps<{ advice: CmaAdvice }>();
const palette = usePalette();

const figures = computed<Figure[]>(() => {
  const { minimumBytes, recommendedBytes, headroomBytes } = props.advice;
  const sizeOf = (bytes: number | null) =>
    bytes === null ? 'none' : formatAreaSize(props.advice, bytes);
  const detail = headroomBytes === null ? undefined : `${formatBytes(headroomBytes)} of headroom`;
  return [
    { label: 'Smallest that never fails', value: sizeOf(minimumBytes), isBad: !minimumBytes },
    { label: 'Recommended', value: sizeOf(recommendedBytes), detail, isBad: !recommendedBytes },
  ];
});

const points = computed(() =>
  props.advice.curve.map(({ bytes, failures }) => {
    return { x: bytes / MIB, y: failures, label: formatBytes(bytes), isGood: failures === 0 };
  }),
);

const landmarks = computed<Landmark[]>(() => {
  const { recordedBytes, isSizeInferred, minimumBytes, recommendedBytes } = props.advice;
  const { muted, warning, good } = palette.colours;
  const sizes = [
    { bytes: recordedBytes, label: isSizeInferred ? 'inferred' : 'as recorded', colour: muted },
    { bytes: minimumBytes, label: 'smallest', colour: warning },
    { bytes: recommendedBytes, label: 'recommended', colour: good },
  ];
  return sizes.flatMap(({ bytes, ...look }) => (bytes ? { x: bytes / MIB, ...look } : []));
});
</script>

<template>
  <section class="panel stack">
    <FigureList :figures="figures" />
    <p v-if="advice.growing.length" class="error">{{ describeGrowth(advice) }}</p>
    <p class="muted">{{ describeDemand(advice) }}</p>
  </section>
  <SweepChart
    title="Failed requests by size of the area, simulated"
    :points="points"
    :landmarks="landmarks"
    :format-x="UNITS.bytes.format"
    :format-y="String"
  />
</template>
