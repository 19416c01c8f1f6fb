<script setup lang="ts">
const MIN_HEIGHT_PX = 140;
const KEY_STEP_PX = 24;

/** The dock's top edge, which can be dragged or moved with the arrow keys. */
const props = defineProps<{ dock: HTMLElement | null }>();
const heightPx = defineModel<number>({ required: true });

/** Starts from the dock's actual height, which its style sheet may have capped. */
function moveTop(by: (bounds: DOMRect) => number): void {
  const bounds = props.dock!.getBoundingClientRect();
  heightPx.value = Math.round(Math.max(MIN_HEIGHT_PX, bounds.height - by(bounds)));
}

function grab({ target, pointerId }: PointerEvent): void {
  (target as Element).setPointerCapture(pointerId);
}

function drag({ target, pointerId, clientY }: PointerEvent): void {
  if ((target as Element).hasPointerCapture(pointerId)) moveTop(({ top }) => clientY - top);
}
</script>

<template>
  <div
    class="handle"
    role="separator"
    aria-label="The console's height"
    :aria-valuenow="heightPx"
    tabindex="0"
    @pointerdown.prevent="grab"
    @pointermove="drag"
    @keydown.up.prevent="moveTop(() => -KEY_STEP_PX)"
    @keydown.down.prevent="moveTop(() => KEY_STEP_PX)"
  />
</template>

<style scoped>
.handle {
  position: absolute;
  inset: -4px 0 auto;
  z-index: 1;
  height: 7px;
  cursor: ns-resize;
  touch-action: none;
}
.handle:hover {
  background: var(--border);
}
</style>
