<script setup lang="ts">
import { computed } from 'vue';
import { usePalette } from '../stores/palette';
import { useConsole } from './console-store';
import { DOCK_KEYS } from './dock-key';

const store = useConsole();
const palette = usePalette();
const colour = computed(() =>
  store.isConnected ? palette.ofOrigin(store.session?.capture.origin) : palette.colours.warning,
);
</script>

<template>
  <button class="quiet" :aria-pressed="store.isShown" :title="DOCK_KEYS" @click="store.toggle">
    <span v-if="store.isOpen" class="swatch" :style="{ background: colour }" />
    Console
  </button>
</template>
