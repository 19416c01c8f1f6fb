<script setup lang="ts">
import { computed } from 'vue';
import { culpritOf, STATE_NAMES, type FrameLimit } from '#core/analysis/frames/frame-limit';
import type { FramePart } from '#core/analysis/frames/frame-parts';
import { capitalise, percent } from '#core/base/text/wording';
import { formatCount, formatDuration } from '#core/base/units';
import { TASK_STATES, type TaskState } from '#core/capture/cpu-time';
import type { Wait } from '#core/capture/wait-list';
import { isStage, STAGES } from '#core/formats/gpu-units';
import type { SideName } from '#core/presentation/api/state';
import type { FrameChoice } from '#core/presentation/queries/frames';
import LineLink from '../../components/LineLink.vue';
import { translucent, usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { useQuery } from '../../stores/use-answer';

const NAMES_OFF_GPU = { program: 'Program', queue: 'Queued', flip: 'Wait for the flip' };

function nameOf(part: FramePart): string {
  return isStage(part) ? STAGES[part].name : NAMES_OFF_GPU[part];
}

function describeLimit(limit: FrameLimit | null, stall: TaskState | null): string {
  if (!limit) return 'It was on time.';
  if (stall) return `It was late, and the program was mostly ${STATE_NAMES[stall]}.`;
  if (limit === 'waiting') return "It was late, but the GPU's run times do not account for it.";
  return `${capitalise(culpritOf(limit))} made it late.`;
}

/** Zooming shows this many of the frame's lengths on either side of it. */
const ZOOM_MARGIN = 0.5;
const SHOWN_WAITS = 3;

/** Where one frame's time went. */
const props = defineProps<{ side: SideName; choice: FrameChoice }>();
const emit = defineEmits<{ choose: [choice: FrameChoice] }>();
const palette = usePalette();
const timeline = useTimeline();

const frame = useQuery(props, 'frameDetail', () => ({ choice: props.choice }));

const colours = computed<Record<FramePart, string>>(() => {
  const [own, grey] = [palette.ofSide[props.side], palette.colours.muted];
  return {
    program: translucent(grey, 0.75),
    queue: translucent(own, 0.25),
    gp: translucent(own, 0.6),
    pp: own,
    gpu: own,
    flip: translucent(grey, 0.25),
  };
});

const stateColours = computed<Record<TaskState, string>>(() => {
  const { good, error, warning, muted, text } = palette.colours;
  return {
    running: good,
    runnable: error,
    blocked: warning,
    sleeping: translucent(muted, 0.5),
    cma: text,
  };
});

const rivals = computed(() => {
  const takers = frame.value?.split?.program?.rivals ?? [];
  return takers.map(({ task, tookUs }) => `${task} for ${formatDuration(tookUs)}`).join(', ');
});

function describeWait({ task, durationUs, on, timeline: fence }: Wait): string {
  const awaited = on === 'vsync' ? 'vsync' : `a fence of ${fence}`;
  return `${task ?? 'A thread'} waited ${formatDuration(durationUs)} for ${awaited}`;
}

const longestWaits = computed(() => {
  const waits = frame.value?.waits.toSorted((a, b) => b.durationUs - a.durationUs) ?? [];
  return waits.slice(0, SHOWN_WAITS).map(describeWait);
});

function goTo(index: number): void {
  const last = (frame.value?.total ?? 1) - 1;
  emit('choose', { by: 'index', index: Math.max(0, Math.min(last, index)) });
}

/** Counts from the chosen index where there is one, as keys can repeat faster than answers come. */
function step(by: number): void {
  goTo((props.choice.by === 'index' ? props.choice.index : (frame.value?.index ?? 0)) + by);
}

function zoom(): void {
  if (!frame.value) return;
  const { timeUs, frameUs } = frame.value;
  const warp = timeline.warpOf(props.side);
  timeline.show({
    fromUs: warp.toShared(timeUs - (1 + ZOOM_MARGIN) * frameUs),
    toUs: warp.toShared(timeUs + ZOOM_MARGIN * frameUs),
  });
}
</script>

<template>
  <section
    v-if="frame"
    class="panel stack detail"
    aria-label="The chosen frame"
    tabindex="0"
    @keydown.left.prevent="step(-1)"
    @keydown.right.prevent="step(1)"
    @keydown.home.prevent="goTo(0)"
    @keydown.end.prevent="goTo(Infinity)"
  >
    <header class="row">
      <h3 class="clip">Frame {{ frame.frame }}{{ frame.task ? ` of ${frame.task}` : '' }}</h3>
      <strong data-figure="Frame">{{ formatDuration(frame.frameUs) }}</strong>
      <span v-if="frame.missedVsyncs" class="error clip">
        missed {{ formatCount(frame.missedVsyncs, 'vsync') }}
      </span>
      <LineLink :side="side" :line="frame.line" />
      <span class="grow" />
      <button aria-label="Previous frame" title="Previous frame (←)" @click="step(-1)">‹</button>
      <button aria-label="Next frame" title="Next frame (→)" @click="step(1)">›</button>
      <button title="Go to the slowest frame" @click="emit('choose', { by: 'slowest' })">
        Slowest
      </button>
      <button title="Zoom every chart to this frame" @click="zoom">Zoom</button>
    </header>
    <template v-if="frame.split">
      <div class="bar" role="img" aria-label="The frame's time, from its start to its flip">
        <span
          v-for="({ part, state, durationUs }, index) in frame.split.stretches"
          :key="index"
          :title="`${nameOf(part)}${state ? `, ${STATE_NAMES[state]}` : ''}: ${formatDuration(durationUs)}`"
          :style="{ flexGrow: durationUs, background: state ? stateColours[state] : colours[part] }"
        />
      </div>
      <dl>
        <div
          v-for="part in ['program', 'queue', ...frame.split.stages, 'flip'] as const"
          :key="part"
        >
          <dt class="muted">
            <span
              v-if="part !== 'program' || !frame.split.program"
              class="swatch"
              :style="{ background: colours[part] }"
            />
            {{ nameOf(part) }}
          </dt>
          <dd v-if="frame.split.partsUs[part]" :data-figure="nameOf(part)">
            {{ formatDuration(frame.split.partsUs[part]) }}
            <span class="muted">{{ percent(frame.split.partsUs[part] / frame.frameUs) }}</span>
          </dd>
          <dd v-else class="muted" :data-figure="nameOf(part)">none</dd>
        </div>
      </dl>
      <dl v-if="frame.split.program" aria-label="The time in the program">
        <div>
          <dt class="muted">In the program</dt>
          <dd data-figure="Thread">{{ frame.split.program.thread }}</dd>
        </div>
        <div v-for="state in TASK_STATES" :key="state">
          <dt class="muted">
            <span class="swatch" :style="{ background: stateColours[state] }" />
            {{ capitalise(STATE_NAMES[state]) }}
          </dt>
          <dd v-if="frame.split.program.statesUs[state]" :data-figure="state">
            {{ formatDuration(frame.split.program.statesUs[state]) }}
            <span class="muted">{{
              percent(frame.split.program.statesUs[state] / frame.frameUs)
            }}</span>
          </dd>
          <dd v-else class="muted" :data-figure="state">none</dd>
        </div>
      </dl>
      <p aria-live="polite">
        {{ describeLimit(frame.split.limit, frame.split.stall) }}
        <template v-if="rivals">While it was runnable, its CPU ran {{ rivals }}.</template>
        <span v-for="wait in longestWaits" :key="wait" class="muted">{{ ` ${wait}.` }}</span>
      </p>
    </template>
    <p v-else class="muted">Without GPU jobs, the capture does not tell where this time went.</p>
  </section>
</template>

<style scoped>
.detail {
  gap: 6px;
  padding-top: 6px;
}
header {
  white-space: nowrap;
}
.bar {
  display: flex;
  height: 14px;
  overflow: hidden;
  border-radius: 2px;
}
dl {
  display: flex;
  flex-wrap: wrap;
  gap: 4px 22px;
}
dt {
  font-size: 11px;
}
</style>
