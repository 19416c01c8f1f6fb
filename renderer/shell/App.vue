<script setup lang="ts">
import { usePalette } from '../stores/palette';
import { useWorkbench } from '../stores/workbench';
import WorkbenchWindow from './WorkbenchWindow.vue';

const workbench = useWorkbench();
usePalette();
</script>

<template>
  <WorkbenchWindow v-if="workbench.state" />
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
