<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue';
import { z } from 'zod';
import { messageOf } from '#core/base/errors';
import { hostCommandsOf, parseSequence, type Variables } from '#core/formats/sequence';
import { ask } from '../api/client';
import ModalDialog from '../components/ModalDialog.vue';
import { rememberedRef } from '../stores/window-state';
import { useBoot } from './boot-store';
import { useConsole } from './console-store';
import HostCommandConsent from './HostCommandConsent.vue';

const choiceSchema = z.object({
  id: z.string(),
  folder: z.string(),
  resetCommand: z.string(),
  /** What the user has changed, by sequence. */
  variables: z.record(z.string(), z.record(z.string(), z.string())),
});

const emit = defineEmits<{ close: [] }>();
const store = useConsole();
const boot = useBoot();
const choice = rememberedRef('boot', choiceSchema, {
  id: 'reboot',
  folder: '',
  resetCommand: '',
  variables: {},
});
const texts = shallowRef(new Map<string, string>());
const repeat = ref(1);
const password = ref('');
const failure = ref('');

const text = computed(() => texts.value.get(choice.value.id));
const template = computed(() => read({}).sequence);
const variables = computed(() => {
  const changed = choice.value.variables[choice.value.id] ?? {};
  const defaults = Object.entries(template.value?.variables ?? {});
  return Object.fromEntries(defaults.map(([name, value]) => [name, changed[name] ?? value]));
});
const checked = computed(() => read(variables.value));
const hasStep = (...ops: string[]) => template.value?.steps.some(({ op }) => ops.includes(op));

function read(values: Variables) {
  if (text.value === undefined) return {};
  try {
    return { sequence: parseSequence(text.value, `${choice.value.id}.json`, values) };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}

function setVariable(name: string, { target }: Event): void {
  const { id, variables: changed } = choice.value;
  changed[id] = { ...changed[id], [name]: (target as HTMLInputElement).value };
}

async function list(): Promise<void> {
  const all = [...(await ask('listShippedSequences', {})), ...(await ask('listSequences', {}))];
  texts.value = new Map(all.map(({ id, text }) => [id, text]));
  if (!texts.value.has(choice.value.id)) choice.value.id = 'reboot';
}

async function start(): Promise<void> {
  if (text.value === undefined) return;
  await boot.start({
    text: text.value,
    variables: variables.value,
    folder: choice.value.folder,
    resetCommand: choice.value.resetCommand,
    repeat: repeat.value,
    password: password.value || undefined,
    profileText: await store.profileText(),
    allowedHostCommands: [...boot.allowedHostCommands],
  });
  emit('close');
}

/** The window's own notices would lie behind the dialog. */
function attempt(action: () => Promise<void>): void {
  action().catch((error) => (failure.value = messageOf(error)));
}

attempt(list);
</script>

<template>
  <ModalDialog
    class="boot"
    title="Boot the board"
    confirm-label="Boot"
    @confirm="attempt(start)"
    @close="emit('close')"
  >
    <div class="fields" @input="failure = ''">
      <label for="boot-sequence">Sequence</label>
      <select id="boot-sequence" v-model="choice.id">
        <option v-for="id in texts.keys()" :key="id" :value="id">{{ id }}</option>
      </select>
      <p v-if="template?.name || template?.description" class="muted note">
        {{ [template.name, template.description].filter(Boolean).join('. ') }}
      </p>
      <template v-if="hasStep('uboot.load', 'host')">
        <label for="boot-folder">Folder</label>
        <input
          id="boot-folder"
          v-model.trim="choice.folder"
          class="mono"
          placeholder="the kernel's build tree"
          spellcheck="false"
        />
      </template>
      <template v-for="(value, name) in variables" :key="name">
        <label :for="`boot-variable-${name}`" class="mono">{{ name }}</label>
        <input
          :id="`boot-variable-${name}`"
          :value="value"
          class="mono"
          spellcheck="false"
          @input="setVariable(name, $event)"
        />
      </template>
      <label for="boot-reset">Reset command</label>
      <input
        id="boot-reset"
        v-model.trim="choice.resetCommand"
        class="mono"
        placeholder="optional; runs on this computer, such as labgrid-client power cycle"
        spellcheck="false"
      />
      <template v-if="hasStep('login', 'reboot')">
        <label for="boot-password">Password</label>
        <input
          id="boot-password"
          v-model="password"
          type="password"
          autocomplete="off"
          placeholder="if the board asks for one; never stored"
        />
      </template>
      <label for="boot-repeat">Boots</label>
      <input
        id="boot-repeat"
        v-model.number="repeat"
        class="count"
        type="number"
        min="1"
        required
      />
    </div>
    <HostCommandConsent v-if="checked.sequence" :commands="hostCommandsOf(checked.sequence)" />
    <p v-if="checked.problem || failure" class="error" role="alert">
      {{ checked.problem || failure }}
    </p>
  </ModalDialog>
</template>

<style scoped>
dialog.boot {
  width: 680px;
}
.fields {
  display: grid;
  grid-template-columns: max-content 1fr;
  gap: 6px 12px;
  align-items: center;
}
.note {
  grid-column: 2;
}
.count {
  width: 80px;
}
</style>
