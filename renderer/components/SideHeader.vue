<script setup lang="ts">
import { computed } from 'vue';
import { formatSeconds } from '#core/base/units';
import { describeCut } from '#core/capture/coverage';
import type { SideName } from '#core/presentation/api/state';
import { ask } from '../api/client';
import DropDown from './DropDown.vue';
import OriginTag from './OriginTag.vue';
import { pickFiles } from './pick-files';
import { useNavigation } from '../stores/navigation';
import { useSetup } from '../stores/setup';
import { useTimeline } from '../stores/timeline';
import { useWorkbench } from '../stores/workbench';
import { useOpenFiles } from '../stores/open-files';

const OUTCOMES = {
  done: '',
  cancelled: 'Stopped early.',
  failed: 'Ended early.',
  panic: 'The kernel panicked.',
};

const props = defineProps<{ side: SideName; hasTimeline: boolean }>();
const workbench = useWorkbench();
const navigation = useNavigation();
const timeline = useTimeline();
const setup = useSetup();
const openFiles = useOpenFiles();

const capture = computed(() => workbench.sides[props.side]);
const subtitle = computed(() => {
  const { board, kernel } = capture.value ?? {};
  return [board, kernel && `Linux ${kernel}`].filter(Boolean).join(' · ');
});
/** A simulation means nothing beside a log, or a recording of something else. */
const offersSimulation = computed(
  () =>
    setup.isShown &&
    workbench.filledSides.every((side) => side === props.side || workbench.sides[side]?.workload),
);
const isStretched = computed(
  () => props.side === 'right' && props.hasTimeline && timeline.isAligned,
);
const trouble = computed(() => {
  const { problem, end, gaps = [] } = capture.value ?? {};
  if (problem) return problem;
  if (end && end.outcome !== 'done') return `${OUTCOMES[end.outcome]} ${end.message ?? ''}`;
  if (end?.message && capture.value?.origin === 'live') return end.message;
  return gaps[0] && `Events are missing where charts are shaded: ${gaps[0].reason}`;
});

const openFile = async () => openFiles(await pickFiles(), props.side);
</script>

<template>
  <section :data-side="side" :aria-label="`The ${side} side`" :aria-busy="capture?.busy ?? false">
    <div class="row">
      <template v-if="capture">
        <OriginTag :origin="capture.origin" :side="side" />
        <h2 class="clip" :title="capture.path">{{ capture.title }}</h2>
        <span class="muted clip grow" :title="`${subtitle} (${capture.target})`">{{
          subtitle
        }}</span>
        <span v-if="capture.cut" class="tag muted" :title="`This is ${describeCut(capture.cut)}`"
          >cut from {{ formatSeconds(capture.cut.fromUs) }}</span
        >
        <span
          v-if="isStretched"
          class="tag muted"
          title="Its charts are stretched to the left side's time, step by step, up to the first GPU job"
          >aligned</span
        >
        <progress
          v-if="capture.busy"
          :value="capture.progress ?? undefined"
          aria-label="Progress"
        />
      </template>
      <span v-else class="muted grow">The {{ side }} side is empty.</span>
      <DropDown label="Change" :title="`Change the ${side} side`">
        <button v-if="offersSimulation" class="menu-item" @click="setup.run(side)">
          Simulate {{ setup.workloadId }} here
        </button>
        <button class="menu-item" @click="openFile">Open a file…</button>
        <button class="menu-item" @click="navigation.viewId = 'captures'">Past captures…</button>
        <button class="menu-item" @click="workbench.attempt(() => ask('swapSides', {}))">
          Swap the sides
        </button>
        <template v-if="capture">
          <a
            v-if="capture.origin !== 'imported'"
            class="button menu-item"
            :href="`capture?capture=${capture.id}`"
            download
            >Save a copy…</a
          >
          <button class="menu-item" @click="workbench.attempt(() => ask('clearSide', { side }))">
            Close
          </button>
        </template>
      </DropDown>
    </div>
    <p v-if="trouble" class="warning" role="status">{{ trouble }}</p>
  </section>
</template>

<style scoped>
h2 {
  max-width: 50%;
}
progress {
  width: 90px;
}
p {
  overflow-wrap: anywhere;
}
</style>
