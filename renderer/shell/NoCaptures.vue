<script setup lang="ts">
import { ask } from '../api/client';
import EmptyState from '../components/EmptyState.vue';
import { pickFiles } from '../components/pick-files';
import { useSetup } from '../stores/setup';
import { useWorkbench } from '../stores/workbench';
import { useOpenFiles } from '../stores/open-files';

const workbench = useWorkbench();
const setup = useSetup();
const openFiles = useOpenFiles();
const openFile = async () => openFiles(await pickFiles(), 'left');
</script>

<template>
  <EmptyState title="Nothing is open">
    Run a workload, with or without a board, or drop a capture, kernel log or trace here.
    <template #actions>
      <button @click="setup.run()">Run {{ setup.workloadId }}</button>
      <button @click="openFile">Open a file…</button>
      <button @click="workbench.attempt(() => ask('openExample', {}))">Open the example</button>
    </template>
  </EmptyState>
</template>
