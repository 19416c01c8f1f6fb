<script setup lang="ts">
import { ref, watch } from 'vue';
import { loadWindowState } from '../stores/window-state';
import { usePalette } from '../stores/palette';
import { useWorkbench } from '../stores/workbench';
import WorkbenchWindow from './WorkbenchWindow.vue';

const workbench = useWorkbench();
usePalette();

const isReady = ref(false);
watch(
  () => workbench.state,
  async () => {
    await workbench.attempt(loadWindowState);
    isReady.value = true;
  },
  { once: true },
);
</script>

<template>
  <WorkbenchWindow v-if="isReady" />
  <p v-if="workbench.isOffline" class="offline panel error" role="alert">
    The workbench does not answer. If it was restarted, open the new address that it printed.
  </p>
</template>

<style scoped>
.offline {
  position: fixed;
  top: 8px;
  left: 50%;
  translate: -50%;
}
</style>
