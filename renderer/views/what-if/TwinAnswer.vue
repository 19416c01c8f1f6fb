<script setup lang="ts">
import { computed } from 'vue';
import { ask } from '../../api/client';
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import EmptyState from '../../components/EmptyState.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import PageMap from '../cma/PageMap.vue';
import LaneCharts from '../../charts/LaneCharts.vue';
import DivergenceList from './DivergenceList.vue';
import TwinScore from './TwinScore.vue';
import { useWhatIf } from './what-if-store';

const USAGE: Trace[] = [
  { series: 'cmaUsedPages', label: 'held', style: 'area' },
  { series: 'cmaFailedPages', label: 'failed request', style: 'crosses' },
];

const workbench = useWorkbench();
const whatIf = useWhatIf();
const left = computed(() => workbench.sides.left);
const twin = computed(() => whatIf.twinSide && workbench.sides[whatIf.twinSide]);
const lacksProfile = computed(() => left.value?.origin === 'imported' && !whatIf.profileId);

async function start(): Promise<void> {
  await workbench.attempt(() => ask('startTwin', { profileId: whatIf.params?.profileId }));
}
</script>

<template>
  <div class="stack">
    <div v-if="left" class="row wrap">
      <button :class="{ primary: !twin }" :disabled="left.busy || lacksProfile" @click="start">
        Start a twin of the left side
      </button>
      <span v-if="lacksProfile" class="muted">Choose the board that this file is from.</span>
    </div>

    <template v-if="twin && whatIf.twinSide">
      <TwinScore :twin="twin" />
      <DivergenceList :key="twin.id" :side="whatIf.twinSide" />
      <SeriesCharts
        v-if="twin.counts.cmaChanges"
        title="CMA usage"
        :traces="USAGE"
        :unit="UNITS.pages"
        :ceiling="twin.cmaAreas[0]?.pages ?? 0"
        :height-px="150"
        absent="This capture tells nothing of CMA."
      />
      <SidePair v-if="twin.counts.cmaChanges" v-slot="{ side }"><PageMap :side="side" /></SidePair>
      <LaneCharts v-if="twin.counts.jobs" of="gpu" noun="job" />
    </template>
    <EmptyState v-else title="No twin yet">
      <p>
        A twin starts from the board's CMA state and follows only its demand: sizes, order and
        arrival times. It predicts placement, failures and GPU queueing, and a job's run time from
        its scene's work or from earlier jobs. It marks where the board did otherwise.
      </p>
      <p>
        Start one for the capture or trace on the left; it takes the right side. To run one beside
        your own program, connect a board and press Record.
      </p>
    </EmptyState>
  </div>
</template>
