<script setup lang="ts">
import { computed } from 'vue';
import { usePairQuery } from '../../stores/use-answer';
import { UNITS } from '../../charts/axes';
import LaneCharts from '../../charts/LaneCharts.vue';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import EmptyState from '../../components/EmptyState.vue';
import MissingData from '../../components/MissingData.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import FrameDetail from './FrameDetail.vue';
import GpuFigures from './GpuFigures.vue';
import JobHistograms from './JobHistograms.vue';
import { useFrameChoice } from './use-frame-choice';
import { useZoomToJobs } from './use-zoom-to-jobs';
import UtilisationCharts from './UtilisationCharts.vue';

const FRAMES: Trace[] = [
  { series: 'frameUs', label: 'frame', style: 'dots' },
  { series: 'lateFrameUs', label: 'missed a vsync', style: 'crosses' },
];
const MEMORY: Trace[] = [
  { series: 'maliMemoryBytes', label: 'Mali', style: 'area' },
  { series: 'umpMemoryBytes', label: 'UMP', style: 'faint' },
];
const CLOCK: Trace[] = [{ series: 'gpuClockMhz', label: 'clock', style: 'line' }];

const workbench = useWorkbench();
const figures = usePairQuery('gpuFigures', () => ({}));
const frameChoice = useFrameChoice();
useZoomToJobs();

function anySideHas(what: 'jobs' | 'frames' | 'gpuMemoryReadings' | 'cpuSlices'): boolean {
  return workbench.filledSides.some((side) => workbench.sides[side]!.counts[what] > 0);
}
const hasJobs = computed(() => anySideHas('jobs'));
const hasFrames = computed(() => anySideHas('frames'));
const hasCpus = computed(() => anySideHas('cpuSlices'));
const hasMemory = computed(() => anySideHas('gpuMemoryReadings'));
</script>

<template>
  <div v-if="hasJobs || hasFrames || hasMemory" class="stack">
    <SidePair v-slot="{ side, capture }">
      <div class="panel stack">
        <GpuFigures
          v-if="figures?.[side] && capture.counts.jobs + capture.counts.frames"
          :figures="figures[side]"
        />
        <p v-if="!capture.counts.jobs" class="muted">This capture has no GPU jobs.</p>
        <MissingData :side="side" :sources="['gpu-jobs', 'gpu-clock']" />
        <MissingData v-if="!capture.counts.frames" :side="side" :sources="['frames']" />
        <MissingData v-else :side="side" :sources="['scheduler']" />
        <p v-if="capture.maliLogCaveat?.timeouts" class="muted">{{ capture.maliLogCaveat.text }}</p>
      </div>
    </SidePair>
    <LaneCharts v-if="hasJobs" of="gpu" noun="job" />
    <LaneCharts v-if="hasCpus" of="cpu" noun="task" />
    <SeriesCharts
      v-if="hasJobs || hasFrames"
      title="Frame time"
      absent="No frames were recorded."
      :traces="FRAMES"
      :unit="UNITS.duration"
      @pick="frameChoice.pickDot"
    />
    <SidePair v-if="hasFrames" v-slot="{ side }">
      <FrameDetail
        :side="side"
        :choice="frameChoice.choices[side]"
        @choose="frameChoice.choose(side, $event)"
      />
    </SidePair>
    <template v-if="hasJobs">
      <JobHistograms v-if="figures" :figures="figures" />
      <UtilisationCharts />
    </template>
    <SeriesCharts
      v-if="hasMemory"
      title="GPU memory"
      absent="The memory of ARM's Mali and UMP drivers was not recorded."
      :traces="MEMORY"
      :unit="UNITS.bytes"
      :height-px="hasJobs ? 104 : 220"
    />
    <SeriesCharts
      v-if="hasJobs || hasFrames"
      title="GPU clock"
      absent="The clock was not recorded."
      :traces="CLOCK"
      :unit="UNITS.megahertz"
      :height-px="80"
    />
  </div>
  <LaneCharts v-else-if="hasCpus" of="cpu" noun="task" />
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
