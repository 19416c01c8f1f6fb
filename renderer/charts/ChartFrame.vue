<script setup lang="ts">
import { useTemplateRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { usePalette } from '../stores/palette';
import { useWorkbench } from '../stores/workbench';
import { savePng, type LegendEntry } from './save-png';

/** A panel around a canvas, with a title, a legend and a way to save it. */
const props = defineProps<{ title: string; sides?: SideName[]; legend?: LegendEntry[] }>();
const workbench = useWorkbench();
const palette = usePalette();
const frame = useTemplateRef('frame');

function save(): void {
  const canvas = frame.value?.querySelector('canvas');
  const captures = (props.sides ?? []).flatMap((side) => workbench.sides[side] ?? []);
  const sources = captures.map(({ title, origin }) => `${title} (${origin})`).join(' and ');
  const title = sources ? `${props.title}: ${sources}` : props.title;
  if (canvas) savePng(canvas, title, props.legend ?? [], palette.colours);
}
</script>

<template>
  <section ref="frame" class="panel frame" :aria-label="title">
    <header class="row">
      <h3>{{ title }}</h3>
      <button class="link muted save" :aria-label="`Save ${title} as PNG`" @click="save">
        PNG
      </button>
      <span class="grow" />
      <span v-for="{ label, colour, value } in legend" :key="label + colour" class="row entry">
        <span class="swatch" :style="{ background: colour }" />
        <span class="muted">{{ label }}</span>
        <span v-if="value">{{ value }}</span>
      </span>
    </header>
    <slot />
  </section>
</template>

<style scoped>
.frame {
  padding: 6px 10px 4px;
}
header {
  gap: 0 12px;
  height: 22px;
  overflow: hidden;
  white-space: nowrap;
}
.entry {
  gap: 5px;
  font-size: 11.5px;
}
.save {
  font-size: 11px;
  opacity: 0;
}
/* The canvas comes with the chart's data. Until then there is nothing to save. */
.frame:not(:has(canvas)) .save {
  display: none;
}
.frame:hover .save,
.save:focus-visible {
  opacity: 1;
}
</style>
