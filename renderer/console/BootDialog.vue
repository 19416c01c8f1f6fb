<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue';
import { z } from 'zod';
import { messageOf } from '#core/base/errors';
import { hostCommandsOf, parseSequence, type Variables } from '#core/formats/sequence';
import ModalDialog from '../components/ModalDialog.vue';
import { draftsOf, rememberedRef } from '../stores/window-state';
import { readSequences, useBoot } from './boot-store';
import HostCommandConsent from './HostCommandConsent.vue';

const choiceSchema = z.object({
  id: z.string(),
  folder: z.string(),
  resetCommand: z.string(),
  /** What the user has changed, by sequence. */
  variables: z.record(z.string(), z.record(z.string(), z.string())),
});

const emit = defineEmits<{ close: [] }>();
const drafts = draftsOf('sequence');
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
const defaults = computed(() => template.value?.variables ?? {});
const changed = computed(() => {
  const entries = Object.entries(choice.value.variables[choice.value.id] ?? {});
  return Object.fromEntries(
    entries.filter(([name, value]) => name in defaults.value && value !== defaults.value[name]),
  );
});
const checked = computed(() => read(changed.value));
const hasStep = (...ops: string[]) => template.value?.steps.some(({ op }) => ops.includes(op));

function read(values: Variables) {
  if (text.value === undefined) return {};
  try {
    return { sequence: parseSequence(text.value, `${choice.value.id}.json`, values) };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}

/** A value that equals the default is not kept, so that it follows the sequence's later edits. */
function setVariable(name: string, value: string): void {
  const values = { ...changed.value, [name]: value };
  if (value === defaults.value[name]) delete values[name];
  choice.value.variables[choice.value.id] = values;
}

async function list(): Promise<void> {
  texts.value = await readSequences();
  if (!texts.value.has(choice.value.id)) choice.value.id = 'reboot';
}

async function start(): Promise<void> {
  await boot.start({
    ...choice.value,
    variables: changed.value,
    repeat: repeat.value,
    password: password.value || undefined,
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
      <p v-if="drafts.get(choice.id) !== undefined" class="warning note">
        This plays the saved text. Your edits under Sequences… have not been saved.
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
      <template v-for="(value, name) in defaults" :key="name">
        <label :for="`boot-variable-${name}`" class="mono">{{ name }}</label>
        <input
          :id="`boot-variable-${name}`"
          :value="changed[name] ?? value"
          class="mono"
          spellcheck="false"
          @input="setVariable(name, ($event.target as HTMLInputElement).value)"
        />
        <p v-if="name in changed" class="note">
          <span class="warning">Changed</span> from <code>{{ value || '""' }}</code> ·
          <button type="button" class="link" @click="setVariable(name, value)">
            Use the default
          </button>
        </p>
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
