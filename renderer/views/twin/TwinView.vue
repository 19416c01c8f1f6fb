<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { TWIN_TARGET } from '#core/analysis/what-if/twin-score';
import { ask } from '../../api/client';
import { UNITS } from '../../charts/axes';
import SeriesCharts from '../../charts/SeriesCharts.vue';
import type { Trace } from '../../charts/traces';
import EmptyState from '../../components/EmptyState.vue';
import SidePair from '../../components/SidePair.vue';
import { useWorkbench } from '../../stores/workbench';
import PageMap from '../cma/PageMap.vue';
import LaneCharts from '../../charts/LaneCharts.vue';
import ProfileChoice from '../what-if/ProfileChoice.vue';
import DivergenceList from './DivergenceList.vue';
import TwinScore from './TwinScore.vue';

const USAGE: Trace[] = [
  { series: 'cmaUsedPages', label: 'held', style: 'area' },
  { series: 'cmaFailedPages', label: 'failed request', style: 'crosses' },
];

const workbench = useWorkbench();
const profileId = ref('');
const left = computed(() => workbench.sides.left);
watch(
  () => left.value?.id,
  () => (profileId.value = ''),
);

const twinSide = computed(() =>
  workbench.filledSides.findLast((side) => workbench.sides[side]?.target === TWIN_TARGET),
);
const twin = computed(() => (twinSide.value ? workbench.sides[twinSide.value] : null));
const lacksProfile = computed(() => left.value?.origin === 'imported' && !profileId.value);

async function start(): Promise<void> {
  await workbench.attempt(() => ask('startTwin', { profileId: profileId.value || undefined }));
}
</script>

<template>
  <div class="stack">
    <div v-if="left" class="row wrap">
      <ProfileChoice v-model="profileId" :capture="left" />
      <button :class="{ primary: !twin }" :disabled="left.busy || lacksProfile" @click="start">
        Start a twin of the left side
      </button>
      <span v-if="lacksProfile" class="muted">Choose the board that this file is from.</span>
      <button v-if="twin?.busy && !left.busy" @click="workbench.attempt(() => ask('stop', {}))">
        Cancel
      </button>
    </div>

    <template v-if="twin && twinSide">
      <TwinScore :twin="twin" />
      <DivergenceList :key="twin.id" :side="twinSide" />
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
      <LaneCharts noun="job" v-if="twin.counts.jobs" />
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
