<script setup lang="ts">
import { ref, useId, useTemplateRef } from 'vue';

/** A button that opens a small panel below itself. A click on a `.menu-item` closes it. */
defineProps<{ label: string; title?: string }>();
const id = useId();
const button = useTemplateRef('button');
const panel = useTemplateRef('panel');
const place = ref<Record<string, string>>({});

function placePanel(): void {
  const { left, right, top, bottom } = button.value!.getBoundingClientRect();
  place.value = {
    ...(left < innerWidth / 2 ? { left: `${left}px` } : { right: `${innerWidth - right}px` }),
    ...(top < innerHeight / 2
      ? { top: `${bottom + 4}px` }
      : { bottom: `${innerHeight - top + 4}px` }),
  };
}

function closeAfterChoice({ target }: MouseEvent): void {
  if ((target as Element).closest('.menu-item')) panel.value?.hidePopover();
}
</script>

<template>
  <button
    ref="button"
    type="button"
    class="quiet"
    :popovertarget="id"
    :aria-label="title"
    :title="title"
  >
    {{ label }} <span aria-hidden="true">▾</span>
  </button>
  <div
    :id="id"
    ref="panel"
    popover
    :style="place"
    @beforetoggle="placePanel"
    @click="closeAfterChoice"
  >
    <slot />
  </div>
</template>

<style scoped>
[popover] {
  inset: auto;
  min-width: 190px;
  margin: 0;
  padding: 6px;
}
:deep(.menu-item) {
  display: flex;
  width: 100%;
  border-color: transparent;
}
</style>
