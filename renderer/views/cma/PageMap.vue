<script setup lang="ts">
import { computed, ref, useTemplateRef, watchPostEffect } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { formatCount, formatHex, formatMoment, formatPages, PAGE_BYTES } from '#core/base/units';
import { useQuery } from '../../stores/use-answer';
import ChartFrame from '../../charts/ChartFrame.vue';
import { useSize } from '../../components/use-size';
import { usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { PageGrid, pageLegend } from './page-grid';

const props = defineProps<{ side: SideName; area?: string }>();
const timeline = useTimeline();
const palette = usePalette();
const canvas = useTemplateRef('canvas');
const size = useSize(useTemplateRef('holder'));

const map = useQuery(props, 'cmaMap', () => ({
  area: props.area,
  timeUs: timeline.cursorOf(props.side),
}));
const grid = computed(() => map.value && new PageGrid(map.value, size.widthPx));

const pointedPfn = ref<number | null>(null);
const pointedRun = computed(() => map.value?.runs.find(isPointed));

function isPointed({ pfn, pages }: { pfn: number; pages: number }): boolean {
  return pointedPfn.value !== null && pfn <= pointedPfn.value && pointedPfn.value < pfn + pages;
}

watchPostEffect(() => {
  const element = canvas.value;
  if (!element || !grid.value) return;
  element.width = grid.value.widthPx * devicePixelRatio;
  element.height = grid.value.heightPx * devicePixelRatio;
  const context = element.getContext('2d')!;
  context.scale(devicePixelRatio, devicePixelRatio);
  grid.value.paint(context, palette.colours, palette.ofSide[props.side], pointedRun.value);
});

function describeStretch(pfn: number, pages: number): string {
  const place = `${formatHex(pfn * PAGE_BYTES)} (page ${pfn - map.value!.basePfn})`;
  return `${formatPages(pages)}, ${formatCount(pages, 'page')} at ${place}`;
}

const readout = computed(() => {
  if (!map.value) return '';
  const run = pointedRun.value;
  if (run) {
    const since = run.sinceUs === undefined ? 'before the capture' : formatMoment(run.sinceUs, 100);
    const owner = run.isPlaceGuessed ? `Probably ${run.owner}` : (run.owner ?? 'Unknown owner');
    return `${owner}: ${describeStretch(run.pfn, run.pages)}, since ${since}`;
  }
  const { runs, freeRuns, usedPages, largestFreePages } = map.value;
  const isWhole = largestFreePages !== null;
  const free = freeRuns.find(isPointed);
  if (free)
    return `${isWhole ? 'Free' : 'Not seen held'}: ${describeStretch(free.pfn, free.pages)}`;
  const held = `At the cursor: ${formatPages(usedPages)} held`;
  if (!isWhole)
    return `${held} in known places. Without the bitmap, the rest may or may not be free`;
  const guess = runs.some((one) => one.isPlaceGuessed)
    ? '. Pale buffers are placed by their size'
    : '';
  return `${held}, and the rest free in ${formatCount(freeRuns.length, 'run')}${guess}`;
});

function pointAtNext(direction: 1 | -1): void {
  const starts = map.value?.runs.map(({ pfn }) => pfn) ?? [];
  const pointed = pointedPfn.value ?? -direction * Infinity;
  const next =
    direction > 0 ? starts.find((pfn) => pfn > pointed) : starts.findLast((pfn) => pfn < pointed);
  pointedPfn.value = next ?? null;
}
</script>

<template>
  <ChartFrame
    title="Page map"
    :sides="[side]"
    :legend="map ? pageLegend(map, palette.colours, palette.ofSide[side]) : []"
  >
    <div ref="holder">
      <template v-if="grid">
        <canvas
          ref="canvas"
          tabindex="0"
          role="img"
          aria-label="Page map. The arrow keys step through its runs."
          :style="{ height: `${grid.heightPx}px` }"
          @pointermove="pointedPfn = grid.pfnAt($event.offsetX, $event.offsetY)"
          @pointerleave="pointedPfn = null"
          @keydown.right="pointAtNext(1)"
          @keydown.left="pointAtNext(-1)"
        />
        <p class="clip" :class="{ muted: pointedPfn === null }" aria-live="polite">{{ readout }}</p>
      </template>
      <p v-else class="muted">This needs the area's bitmap or the cma tracepoints.</p>
    </div>
  </ChartFrame>
</template>

<style scoped>
canvas {
  display: block;
  width: 100%;
  margin: 2px 0;
}
</style>
