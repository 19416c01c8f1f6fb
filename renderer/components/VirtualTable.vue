<script setup lang="ts">
import { computed, ref, useTemplateRef, watch, watchEffect } from 'vue';
import { useSize } from './use-size';

export interface RowRange {
  offset: number;
  limit: number;
}

const ROW_HEIGHT_PX = 23;
/** Browsers cap an element's height, so beyond this one pixel of scrolling covers more. */
const MAX_SCROLL_PX = 8_000_000;

/** A table of any length. It tells its parent which rows are in sight, and is given only those. */
const props = withDefaults(
  defineProps<{ total: number; label: string; headRows?: number; maxRows?: number }>(),
  { headRows: 1 },
);
const range = defineModel<RowRange>('range', { required: true });
const selected = defineModel<number | null>('selected');

const scroller = useTemplateRef('scroller');
const size = useSize(scroller);
const scrollPx = ref(0);

const rowsInSight = computed(() =>
  Math.max(1, Math.floor(size.heightPx / ROW_HEIGHT_PX) - props.headRows),
);
const lastOffset = computed(() => Math.max(0, props.total - rowsInSight.value));
const scrollablePx = computed(() => Math.min(lastOffset.value * ROW_HEIGHT_PX, MAX_SCROLL_PX));
const pixelsPerRow = computed(() => scrollablePx.value / lastOffset.value || ROW_HEIGHT_PX);

/** With `maxRows` it is as tall as its rows, up to that many. Without, its parent sizes it. */
const height = computed(() => {
  if (props.maxRows === undefined) return undefined;
  return `${(Math.min(props.total, props.maxRows) + props.headRows) * ROW_HEIGHT_PX + 2}px`;
});

const offset = computed(() =>
  Math.min(lastOffset.value, Math.round(scrollPx.value / pixelsPerRow.value)),
);
watchEffect(() => (range.value = { offset: offset.value, limit: rowsInSight.value + 1 }));

/**
 * The row last revealed or selected, until the user scrolls away from it. The table's neighbours
 * load later than it does, and a selection opens details, so one scroll would not keep it in sight.
 */
let keptRow: number | null = null;
/** A row that had to be scrolled to stays in the middle, so that what follows it is seen too. */
let isKeptRowCentred = false;

function isInSight(row: number): boolean {
  return row >= offset.value && row < offset.value + rowsInSight.value;
}

function scrollToKeptRow(): void {
  if (keptRow === null || !scroller.value || !size.heightPx) return;
  isKeptRowCentred ||= !isInSight(keptRow);
  if (!isKeptRowCentred) return;
  const topRow = keptRow - Math.floor(rowsInSight.value / 2);
  scroller.value.scrollTo({ top: topRow * pixelsPerRow.value });
  scrollPx.value = scroller.value.scrollTop;
}

function followScroll(): void {
  const topPx = scroller.value?.scrollTop ?? 0;
  if (topPx === scrollPx.value) return;
  scrollPx.value = topPx;
  isKeptRowCentred = false;
  if (keptRow !== null && !isInSight(keptRow)) keptRow = null;
}

function reveal(row: number | null): void {
  if (row !== keptRow) isKeptRowCentred = false;
  keptRow = row;
  scrollToKeptRow();
}

watch(selected, (row) => reveal(row ?? null));
watch([() => size.heightPx, () => props.total], scrollToKeptRow, { flush: 'post' });

function moveSelection(event: KeyboardEvent, rows: number): void {
  if (selected.value === undefined || !props.total) return;
  event.preventDefault();
  const from = selected.value ?? offset.value - rows;
  const index = Math.max(0, Math.min(props.total - 1, from + rows));
  selected.value = index;
  reveal(index);
}

defineExpose({ reveal });
</script>

<template>
  <div
    ref="scroller"
    class="scroller"
    :style="{ height }"
    tabindex="0"
    role="region"
    :aria-label="label"
    @scroll="followScroll"
    @keydown.down="moveSelection($event, 1)"
    @keydown.up="moveSelection($event, -1)"
  >
    <div class="window">
      <table :aria-rowcount="total">
        <slot />
      </table>
    </div>
    <div :style="{ height: `${scrollablePx}px` }" />
  </div>
</template>

<style scoped>
.scroller {
  overflow: hidden auto;
  overflow-anchor: none;
  contain: size;
}
.window {
  position: sticky;
  top: 0;
  height: 100%;
  overflow: hidden;
}
table {
  table-layout: fixed;
}
:deep(td) {
  overflow: hidden;
  text-overflow: ellipsis;
  white-space: nowrap;
}
</style>
