<script setup lang="ts">
import { ref, watch } from 'vue';
import { loadWindowState } from '../stores/window-state';
import { usePalette } from '../stores/palette';
import { useWorkbench } from '../stores/workbench';
import NoticeList from './NoticeList.vue';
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
  <NoticeList />
</template>
