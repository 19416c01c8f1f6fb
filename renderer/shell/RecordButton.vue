<script setup lang="ts">
import { ref } from 'vue';
import { ask } from '../api/client';
import ModalDialog from '../components/ModalDialog.vue';
import { keptRef } from '../stores/kept-ref';
import { useNavigation } from '../stores/navigation';
import { useSetup } from '../stores/setup';
import { useWorkbench } from '../stores/workbench';

const workbench = useWorkbench();
const setup = useSetup();
const navigation = useNavigation();
const isAsking = ref(false);
const command = keptRef('record-command', '');
const hasTwin = keptRef('record-twin', true);

async function record(): Promise<void> {
  isAsking.value = false;
  const request = { command: command.value || undefined };
  await workbench.attempt(async () => {
    if (!hasTwin.value) return ask('record', request);
    await ask('recordWithTwin', { ...request, profileText: await setup.chosenProfileText() });
    navigation.whatIfQuestion = 'twin';
  });
}
</script>

<template>
  <button type="button" @click="isAsking = true">Record…</button>
  <Teleport to="body">
    <ModalDialog
      v-if="isAsking"
      title="Record the board"
      confirm-label="Record"
      @confirm="record"
      @close="isAsking = false"
    >
      <p class="muted">
        Watches CMA, the GPU and the kernel log until the command ends. With no command, until you
        press Stop.
      </p>
      <label
        >Command
        <input v-model.trim="command" class="grow mono" placeholder="glmark2-es2-drm" autofocus
      /></label>
      <label>
        <input v-model="hasTwin" type="checkbox" />
        Run a twin on the right, and mark where the board parts from it
      </label>
    </ModalDialog>
  </Teleport>
</template>
