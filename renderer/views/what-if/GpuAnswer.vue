<script setup lang="ts">
import { computed } from 'vue';
import { formatCount, formatDuration } from '#core/base/units';
import {
  GPU_METHOD_NAMES,
  GPU_PARAMETER_NAMES,
  type GpuAdvice,
  type GpuParameter,
  type GpuSweepPoint,
} from '#core/analysis/what-if/gpu-advice';
import { UNITS } from '../../charts/axes';
import FigureList, { type Figure } from '../../components/FigureList.vue';
import { usePalette } from '../../stores/palette';
import SweepChart, { type Landmark } from './SweepChart.vue';

const MEGAPIXEL = 1e6;
const VALUE_FORMATS: Record<GpuParameter, (value: number) => string> = {
  'gpu-clock': UNITS.megahertz.format,
  'pp-count': (count) => formatCount(count, 'PP'),
  resolution: (pixels) => `${pixels / MEGAPIXEL} Mpx`,
};

const props = defineProps<{ advice: GpuAdvice }>();
const palette = usePalette();
const names = computed(() => GPU_PARAMETER_NAMES[props.advice.parameter]);
const method = computed(() => GPU_METHOD_NAMES[props.advice.method]);
const recorded = computed(() => props.advice.curve.find((point) => point.isRecorded));

function detailOf(point: GpuSweepPoint | null | undefined): string | undefined {
  if (point?.meanFrameUs == null) return undefined;
  return `${formatDuration(point.meanFrameUs)} a frame, ${formatCount(point.missedVsyncs, 'missed vsync')}`;
}

const figures = computed<Figure[]>(() => {
  const { best, frameRateHz, capturedFrameUs } = props.advice;
  return [
    {
      label: `${names.value.best} to hold ${frameRateHz} fps`,
      value: best?.label ?? 'none of these',
      detail: detailOf(best),
      isBad: !best,
    },
    {
      label: "Replayed at the capture's value",
      value: recorded.value?.label ?? null,
      detail: detailOf(recorded.value),
      isBad: !recorded.value?.holdsFrameRate,
    },
    {
      label: 'Mean frame time in the capture',
      value: capturedFrameUs === null ? null : formatDuration(capturedFrameUs),
    },
  ];
});

const shared = computed(() => {
  const { best, parameter } = props.advice;
  const { muted, good } = palette.colours;
  const landmarks: Landmark[] = [];
  if (recorded.value)
    landmarks.push({ x: recorded.value.value, label: "the capture's", colour: muted });
  if (best) landmarks.push({ x: best.value, label: 'just holds', colour: good });
  return { landmarks, formatX: VALUE_FORMATS[parameter], isCount: parameter === 'pp-count' };
});

function pointsOf(figure: 'meanFrameUs' | 'missedVsyncs') {
  return props.advice.curve.flatMap(({ value: x, label, holdsFrameRate: isGood, [figure]: y }) =>
    y === null ? [] : { x, y, label, isGood },
  );
}
</script>

<template>
  <section class="panel"><FigureList :figures="figures" /></section>
  <div class="pair">
    <SweepChart
      v-bind="shared"
      :title="`Mean frame time, ${method}`"
      :points="pointsOf('meanFrameUs')"
      :format-y="UNITS.duration.format"
    />
    <SweepChart
      v-bind="shared"
      :title="`Missed vsyncs, ${method}`"
      :points="pointsOf('missedVsyncs')"
      :format-y="String"
    />
  </div>
</template>
