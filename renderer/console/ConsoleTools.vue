<script setup lang="ts">
import { computed, nextTick, ref } from 'vue';
import { TIMESTAMP_MODES } from '#core/reading/console/timestamps';
import { ask, uploadFile } from '../api/client';
import DropDown from '../components/DropDown.vue';
import { pickFiles } from '../components/pick-files';
import { useWorkbench } from '../stores/workbench';
import BootDialog from './BootDialog.vue';
import { useConsole } from './console-store';
import MappingMenu from './MappingMenu.vue';
import SequenceDialog from './SequenceDialog.vue';

const TIMESTAMP_LABELS = { off: 'No times', 'first-byte': 'First byte', delta: 'Delta' };
const MODEM_LINES = ['dtr', 'rts'] as const;

/** `acted` follows whatever the user will want to type after, such as a break for SysRq. */
const emit = defineEmits<{ find: []; typeSize: []; acted: [] }>();
const store = useConsole();
const workbench = useWorkbench();
const dialog = ref<'sequences' | 'boot' | null>(null);
const modemLines = computed(() => store.session!.status.modemLines);
const isLogging = computed(() => workbench.state?.console.isLogging);

function act(action: () => unknown): void {
  emit('acted');
  void workbench.attempt(async () => action());
}

async function closeDialog(): Promise<void> {
  dialog.value = null;
  await nextTick();
  emit('acted');
}

async function sendByYmodem(): Promise<void> {
  const [file] = await pickFiles();
  if (file) await ask('sendByYmodem', { path: await uploadFile(file), isUpload: true });
}

async function stopAutoboot(): Promise<void> {
  await store.tell('stopAutoboot', { profileText: await store.profileText() });
}
</script>

<template>
  <template v-if="store.isOpen">
    <button title="Play a sequence, and judge the boot" @click="dialog = 'boot'">Boot…</button>
    <button class="quiet" @click="act(stopAutoboot)">Stop autoboot</button>
    <button class="quiet" @click="dialog = 'sequences'">Sequences…</button>
    <span class="divider" />
  </template>
  <template v-if="store.isConnected && store.session?.capture.origin === 'live'">
    <button
      class="quiet"
      title="Send a break. A letter after it is a SysRq."
      @click="act(() => store.tell('sendBreak', {}))"
    >
      Break
    </button>
    <button
      v-for="name in MODEM_LINES"
      :key="name"
      class="quiet"
      :aria-pressed="modemLines[name]"
      @click="act(() => store.tell('setModemLines', { [name]: !modemLines[name] }))"
    >
      {{ name.toUpperCase() }}
    </button>
    <span class="divider" />
  </template>
  <select v-model="store.display.timestamps" aria-label="Timestamps">
    <option v-for="mode in TIMESTAMP_MODES" :key="mode" :value="mode">
      {{ TIMESTAMP_LABELS[mode] }}
    </option>
  </select>
  <button
    class="quiet"
    :aria-pressed="store.display.isHex"
    @click="act(() => (store.display.isHex = !store.display.isHex))"
  >
    Hex
  </button>
  <MappingMenu />
  <button class="quiet" title="Ctrl+Shift+F" @click="emit('find')">Find</button>
  <DropDown label="More" title="More for the console">
    <button class="menu-item" :disabled="!store.isConnected" @click="act(sendByYmodem)">
      Send a file by YMODEM…
    </button>
    <button class="menu-item" @click="act(() => store.tell('clearConsole', {}))">
      Clear and reset the terminal
    </button>
    <button class="menu-item" :disabled="!store.isConnected" @click="act(() => emit('typeSize'))">
      Tell the shell the terminal's size
    </button>
    <button class="menu-item" @click="store.tell('setConsoleLogging', { isOn: !isLogging })">
      {{ isLogging ? 'Stop keeping raw logs' : 'Keep raw logs' }}
    </button>
  </DropDown>
  <SequenceDialog v-if="dialog === 'sequences'" @close="closeDialog" />
  <BootDialog v-if="dialog === 'boot'" @close="closeDialog" />
</template>

<style scoped>
.divider {
  height: 16px;
  border-left: 1px solid var(--border);
}
</style>
