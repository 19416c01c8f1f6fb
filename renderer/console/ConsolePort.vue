<script setup lang="ts">
import { computed, ref, shallowRef, useTemplateRef, watch } from 'vue';
import { DEFAULT_LINE_SETTINGS, type LineSettings } from '#core/formats/line-settings';
import { DEFAULT_PROFILE_ID } from '#core/formats/profile/default-profile';
import type { Port } from '#core/reading/console/status';
import type { SavedConsole } from '#core/formats/settings';
import { isConsoleServer } from '#core/formats/target';
import { ask } from '../api/client';
import DropDown from '../components/DropDown.vue';
import { useWorkbench } from '../stores/workbench';
import { useConsole } from './console-store';
import LineSettingsMenu from './LineSettingsMenu.vue';

const emit = defineEmits<{ open: [choice: SavedConsole] }>();
const store = useConsole();
const workbench = useWorkbench();
const address = ref(store.saved[0]?.address ?? '');
const field = useTemplateRef('field');
const ports = shallowRef<Port[]>([]);
/** Only what the user has chosen for this address. */
const settings = shallowRef<Partial<LineSettings>>({});

const choices = computed(() => {
  const notes = new Map(ports.value.map(({ path, description }) => [path, description ?? '']));
  for (const { address } of store.saved) if (!notes.has(address)) notes.set(address, 'used before');
  const profile = store.simulatesDefault ? DEFAULT_PROFILE_ID : "the run bar's profile";
  return notes.set('sim', `${profile}, simulated`);
});
/** A console server's own settings are not known to us. */
const defaults = computed(() => (isConsoleServer(address.value) ? {} : DEFAULT_LINE_SETTINGS));

watch(
  () => store.isOpen && store.session?.address,
  (open) => open && (address.value = open),
  { immediate: true },
);
watch(
  () => JSON.stringify(store.saved.find((saved) => saved.address === address.value)?.settings),
  (saved) => (settings.value = JSON.parse(saved ?? '{}')),
  { immediate: true },
);

async function listPorts(): Promise<void> {
  ports.value = (await workbench.attempt(() => ask('listPorts', {}))) ?? [];
}

function change(changes: Partial<LineSettings>): void {
  if (store.isOpen) void store.tell('setLineSettings', { settings: changes });
  else settings.value = { ...settings.value, ...changes };
}

function submit(): void {
  if (!store.isOpen) emit('open', { address: address.value, settings: settings.value });
}

// The list may come late, and must not land in the middle of what is being typed.
void listPorts().then(() => {
  if (document.activeElement !== field.value) address.value ||= ports.value[0]?.path ?? '';
});
</script>

<template>
  <form class="row" aria-label="Console port" @submit.prevent="submit">
    <input
      ref="field"
      v-model.trim="address"
      class="mono address"
      aria-label="Port"
      placeholder="/dev/ttyUSB0, tcp://host:port or sim"
      spellcheck="false"
      required
      :title="address"
      :readonly="store.isOpen"
    />
    <span v-if="!store.isOpen" @click="listPorts">
      <DropDown label="Ports">
        <p v-if="!ports.length" class="muted none">No serial port was found on this computer.</p>
        <button
          v-for="[path, note] in choices"
          :key="path"
          type="button"
          class="menu-item"
          @click="address = path"
        >
          <span class="mono">{{ path }}</span> <span class="muted">{{ note }}</span>
        </button>
      </DropDown>
    </span>
    <LineSettingsMenu
      v-if="address !== 'sim'"
      :settings="{ ...defaults, ...settings }"
      @change="change"
    />
    <button v-if="store.isOpen" type="button" @click="store.tell('closeConsole', {})">Close</button>
    <button v-else>Open</button>
  </form>
</template>

<style scoped>
form {
  gap: 6px;
}
.address {
  width: 270px;
}
.address:read-only {
  border-color: transparent;
  background: var(--sunken);
}
.none {
  padding: 4px 8px;
}
</style>
