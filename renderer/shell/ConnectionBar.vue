<script setup lang="ts">
import { computed, reactive, shallowRef, watch } from 'vue';
import type { ConnectRequest } from '#core/presentation/api/run-calls';
import { UserError } from '#core/base/errors';
import type { SavedTarget } from '#core/formats/settings';
import { parseTarget } from '#core/formats/target';
import { ask } from '../api/client';
import DropDown from '../components/DropDown.vue';
import { useConsole } from '../console/console-store';
import { useWorkbench } from '../stores/workbench';
import ConnectChallenge from './ConnectChallenge.vue';
import { challengeOf } from '#core/presentation/connect-challenges';
import ConnectionStatus from './ConnectionStatus.vue';

const workbench = useWorkbench();
const dock = useConsole();
const form = reactive({ address: '', identityPath: '', baud: '' as number | '', login: '' });
const challenge = shallowRef<{ error: UserError; request: ConnectRequest } | null>(null);

const targets = computed(() => workbench.state?.targets ?? []);
/** The open console is offered too: logging in on it makes it a target. */
const suggestions = computed(() => {
  const addresses = targets.value.map(({ address }) => address);
  const open = dock.isOpen ? dock.session!.address : 'sim';
  if (open === 'sim') return addresses;
  return [...new Set([open.includes('://') ? open : `serial:${open}`, ...addresses])];
});
const isIdle = computed(() => ['disconnected', 'lost'].includes(workbench.connection.status));

function fillFrom({ address, identityPath = '', baud, login = '' }: SavedTarget): void {
  Object.assign(form, { address, identityPath, baud: baud ?? '', login });
}

form.address = workbench.connection.address ?? targets.value[0]?.address ?? '';
const saved = computed(() => targets.value.find(({ address }) => address === form.address));
watch(
  () => saved.value?.address,
  () => saved.value && fillFrom(saved.value),
  { immediate: true },
);

async function connect(request: ConnectRequest): Promise<void> {
  challenge.value = null;
  await workbench.attempt(async () => {
    // A login that stalls or fails explains itself in the terminal.
    if (['serial', 'tcp'].includes(parseTarget(request.address).kind)) dock.isShown = true;
    await ask('connect', request).catch((error: unknown) => {
      if (!(error instanceof UserError) || !challengeOf(error)) throw error;
      challenge.value = { error, request };
    });
  });
}

function submit(): Promise<void> {
  const { address, identityPath, baud, login } = form;
  return connect({
    address,
    identityPath: identityPath || undefined,
    baud: baud || undefined,
    login: login || undefined,
  });
}
</script>

<template>
  <div class="row">
    <form class="row" aria-label="Connection" @submit.prevent="submit">
      <input
        v-model.trim="form.address"
        class="address mono"
        aria-label="Target"
        placeholder="ssh://root@board or serial:/dev/ttyUSB0"
        list="saved-targets"
        spellcheck="false"
        required
        :disabled="!isIdle"
      />
      <datalist id="saved-targets">
        <option v-for="address in suggestions" :key="address" :value="address" />
      </datalist>
      <DropDown label="Options" title="Connection options">
        <div class="stack options">
          <label
            >ssh key
            <input
              v-model.trim="form.identityPath"
              class="mono"
              placeholder="the agent, or ~/.ssh/id_*"
          /></label>
          <label
            >Serial baud
            <input
              v-model.number="form.baud"
              type="number"
              min="1"
              placeholder="as last time, or 115200"
          /></label>
          <label>Serial login <input v-model.trim="form.login" placeholder="root" /></label>
          <h3 v-if="targets.length">Saved targets</h3>
          <div v-for="target in targets" :key="target.address" class="row">
            <button
              type="button"
              class="menu-item mono clip"
              :disabled="!isIdle"
              @click="fillFrom(target)"
            >
              {{ target.address }}
            </button>
            <button
              type="button"
              class="quiet"
              @click="workbench.attempt(() => ask('forgetTarget', target))"
            >
              Forget
            </button>
          </div>
        </div>
      </DropDown>
      <button v-if="isIdle">Connect</button>
      <button v-else type="button" @click="workbench.attempt(() => ask('disconnect', {}))">
        {{ workbench.connection.status === 'connecting' ? 'Cancel' : 'Disconnect' }}
      </button>
    </form>
    <ConnectionStatus class="grow" />
    <ConnectChallenge
      v-if="challenge"
      :error="challenge.error"
      @answer="connect({ ...challenge.request, ...$event })"
      @close="challenge = null"
    />
  </div>
</template>

<style scoped>
.address {
  width: 310px;
}
.options {
  width: 380px;
  padding: 6px;
}
.options label {
  justify-content: space-between;
}
.options input {
  width: 270px;
}
</style>
