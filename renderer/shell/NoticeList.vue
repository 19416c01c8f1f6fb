<script setup lang="ts">
import { useWorkbench } from '../stores/workbench';

const workbench = useWorkbench();
</script>

<template>
  <aside v-if="workbench.isOffline" class="panel error" role="alert">
    The workbench does not answer. If it was restarted, open the new address that it printed.
  </aside>
  <aside v-else-if="workbench.notices.length" class="panel stack" role="alert">
    <p v-for="notice in workbench.notices" :key="notice">{{ notice }}</p>
    <button @click="workbench.dismissNotices()">Dismiss</button>
  </aside>
</template>

<style scoped>
aside {
  position: fixed;
  right: 16px;
  bottom: 48px;
  z-index: 20;
  max-width: 560px;
  max-height: 50vh;
  overflow: auto;
  border-color: var(--error);
  box-shadow: 0 6px 24px #0003;
}
p {
  overflow-wrap: anywhere;
  white-space: pre-wrap;
}
button {
  flex: none;
  align-self: flex-end;
}
</style>
