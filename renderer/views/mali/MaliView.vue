<script setup lang="ts">
import { computed } from 'vue';
import { usePairQuery } from '../../stores/use-answer';
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import EmptyState from '../../components/EmptyState.vue';
import MissingData from '../../components/MissingData.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import GpuFigures from './GpuFigures.vue';
import JobHistograms from './JobHistograms.vue';
import JobLanes from './JobLanes.vue';
import UtilisationCharts from './UtilisationCharts.vue';

const FRAMES: Trace[] = [
  { series: 'frameUs', label: 'frame', style: 'dots' },
  { series: 'lateFrameUs', label: 'missed a vsync', style: 'crosses' },
];
const CLOCK: Trace[] = [{ series: 'gpuClockMhz', label: 'clock', style: 'line' }];

const workbench = useWorkbench();
const figures = usePairQuery('gpuFigures', () => ({}));
const hasJobs = computed(() =>
  workbench.filledSides.some((side) => workbench.sides[side]!.counts.jobs),
);
</script>

<template>
  <div v-if="hasJobs" class="stack">
    <SidePair v-slot="{ side }">
      <div class="panel stack">
        <GpuFigures v-if="figures?.[side]?.units.length" :figures="figures[side]" />
        <p v-else class="muted">This capture has no GPU jobs.</p>
        <MissingData :side="side" :sources="['gpu-jobs', 'gpu-clock']" />
      </div>
    </SidePair>
    <JobLanes />
    <SeriesCharts
      title="Frame time"
      absent="No frames were recorded."
      :traces="FRAMES"
      :unit="UNITS.duration"
    />
    <JobHistograms v-if="figures" :figures="figures" />
    <UtilisationCharts />
    <SeriesCharts
      title="GPU clock"
      absent="The clock was not recorded."
      :traces="CLOCK"
      :unit="UNITS.megahertz"
      :height-px="80"
    />
  </div>
  <EmptyState v-else title="No GPU jobs">
    <p>Run a workload that draws a scene, record a board with a Mali, or open a scheduler trace.</p>
    <MissingData
      v-for="side in workbench.filledSides"
      :key="side"
      :side="side"
      :sources="['gpu-jobs']"
    />
  </EmptyState>
</template>
