<script setup lang="ts">
import { computed } from 'vue';
import type { Origin } from '#core/formats/capture/header';
import type { SideName } from '#core/presentation/api/state';
import { translucent, usePalette } from '../stores/palette';

const props = defineProps<{ origin: Origin; side?: SideName }>();
const palette = usePalette();
const ink = computed(() =>
  props.side ? palette.ofSide[props.side] : palette.ofOrigin(props.origin),
);
</script>

<template>
  <span class="tag" :style="{ color: ink, background: translucent(ink, 0.12) }">{{ origin }}</span>
</template>

<style scoped>
.tag {
  font-size: 10.5px;
  font-weight: 600;
  letter-spacing: 0.04em;
  text-transform: uppercase;
}
</style>
