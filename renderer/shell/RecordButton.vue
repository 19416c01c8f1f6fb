<script setup lang="ts">
import { computed, ref } from 'vue';
import { KEEP_EXPECTED, parseKeep } from '#core/formats/soak';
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
const keep = keptRef('record-keep', '');
const endsAtFailure = keptRef('record-until-failure', false);
/** Undefined keeps everything, and null is text that cannot be read. */
const keepUs = computed(() => (keep.value ? parseKeep(keep.value) : undefined));
const isKeepRefused = ref(false);

async function record(): Promise<void> {
  isKeepRefused.value = keepUs.value === null;
  if (keepUs.value === null) return;
  isAsking.value = false;
  const until = endsAtFailure.value ? ('failure' as const) : undefined;
  const request = { command: command.value || undefined, until };
  const withoutTwin = { ...request, keepUs: keepUs.value };
  await workbench.attempt(async () => {
    if (keep.value || !hasTwin.value) return ask('record', withoutTwin);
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
        Keep only the last
        <input
          v-model.trim="keep"
          class="keep mono"
          placeholder="all"
          :aria-invalid="isKeepRefused"
          @input="isKeepRefused = false"
        />
        <span class="muted">such as 30s, 10m or 2h</span>
      </label>
      <p v-if="isKeepRefused" class="error" role="alert">{{ KEEP_EXPECTED }}</p>
      <label>
        <input v-model="endsAtFailure" type="checkbox" />
        End at the first CMA failure, fault, timeout or panic
      </label>
      <label
        :class="{ muted: keep }"
        :title="keep ? 'A twin needs the whole recording' : undefined"
      >
        <input
          type="checkbox"
          :checked="hasTwin && !keep"
          :disabled="keep !== ''"
          @change="hasTwin = !hasTwin"
        />
        Run a twin on the right, and mark where the board parts from it
      </label>
    </ModalDialog>
  </Teleport>
</template>

<style scoped>
.keep {
  width: 70px;
}
</style>
