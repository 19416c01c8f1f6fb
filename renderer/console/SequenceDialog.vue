<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue';
import { z } from 'zod';
import type { SavedSequence } from '#core/presentation/api/console-calls';
import { documentId } from '#core/presentation/api/library-calls';
import { hostCommandsOf, parseSequence, SEQUENCE_VERSION } from '#core/formats/sequence';
import { messageOf } from '#core/base/errors';
import { ask } from '../api/client';
import ModalDialog from '../components/ModalDialog.vue';
import { draftsOf, rememberedRef } from '../stores/window-state';
import CodeField from '../components/CodeField.vue';
import { useBoot } from './boot-store';
import { useConsole } from './console-store';
import HostCommandConsent from './HostCommandConsent.vue';

const EXAMPLE: SavedSequence = {
  id: 'boot-with-cma',
  text: `{
  "version": ${SEQUENCE_VERSION},
  "name": "Boot with 64 MiB of CMA",
  "steps": [
    { "op": "reboot" },
    { "op": "autoboot.stop" },
    { "op": "uboot", "command": "setenv bootargs \${bootargs} cma=64M" },
    { "op": "uboot", "command": "boot", "until": "Starting kernel" },
    { "op": "login" },
    { "op": "shell", "command": "grep Cma /proc/meminfo" }
  ]
}
`,
};

const emit = defineEmits<{ close: [] }>();
const store = useConsole();
const boot = useBoot();
const saved = shallowRef<SavedSequence[]>([]);
const shipped = shallowRef<SavedSequence[]>([]);
const drafts = draftsOf('sequence');
const openId = rememberedRef('sequence', z.string(), EXAMPLE.id);
/** The name to save under. */
const name = ref(openId.value);
const password = ref('');
const failure = ref('');
/** What is asked before a text is lost for good. */
const question = shallowRef<{ title: string; label: string; act: () => unknown } | null>(null);

const savedTextOf = (id: string) => saved.value.find((sequence) => sequence.id === id)?.text;
const known = computed(() => [...saved.value, ...shipped.value]);
const ids = computed(() => [...new Set([...known.value.map(({ id }) => id), ...drafts.ids()])]);
const uneditedText = computed(
  () => (known.value.find(({ id }) => id === openId.value) ?? EXAMPLE).text,
);
const text = computed({
  get: () => drafts.get(openId.value) ?? uneditedText.value,
  set(edited) {
    if (edited === uneditedText.value) drafts.drop(openId.value);
    else drafts.set(openId.value, edited);
  },
});

const checked = computed(() => {
  try {
    return { sequence: parseSequence(text.value, `${name.value}.json`), problem: '' };
  } catch (error) {
    return { sequence: null, problem: messageOf(error) };
  }
});
const problem = computed(
  () => checked.value.problem || failure.value || drafts.problemOf(openId.value),
);
const nameProblem = computed(() => documentId.safeParse(name.value).error?.issues[0]?.message);

function open(id: string): void {
  openId.value = name.value = id;
}

function openNew(): void {
  let id = 'new-sequence';
  for (let number = 2; ids.value.includes(id); number++) id = `new-sequence-${number}`;
  open(id);
}

async function save(): Promise<void> {
  const id = name.value;
  await ask('saveSequence', { id, text: text.value });
  saved.value = await ask('listSequences', {});
  drafts.drop(openId.value);
  drafts.drop(id);
  open(id);
}

function askToSave(): void {
  const isAnothers = name.value !== openId.value && ids.value.includes(name.value);
  if (!isAnothers) return void attempt(save);
  question.value = { title: `Replace "${name.value}"?`, label: 'Replace', act: save };
}

function askToDelete(): void {
  const id = openId.value;
  const act = () => ask('deleteSequence', { id });
  question.value = { title: `Delete "${id}"?`, label: 'Delete', act };
}

function askToRevert(): void {
  const act = () => drafts.drop(openId.value);
  question.value = { title: `Discard your edits of "${openId.value}"?`, label: 'Discard', act };
}

function agree(): void {
  void attempt(question.value?.act);
  question.value = null;
}

/** The window's own notices would lie behind the dialog. */
async function attempt(action?: () => unknown): Promise<void> {
  try {
    await action?.();
    saved.value = await ask('listSequences', {});
    failure.value = '';
  } catch (error) {
    failure.value = messageOf(error);
  }
}

async function play(): Promise<void> {
  const profileText = await store.profileText();
  await ask('playSequence', {
    text: text.value,
    profileText,
    password: password.value || undefined,
    allowedHostCommands: [...boot.allowedHostCommands],
  });
  emit('close');
}

void attempt(async () => {
  shipped.value = await ask('listShippedSequences', {});
});
</script>

<template>
  <ModalDialog
    class="sequences"
    title="Sequences"
    confirm-label="Play"
    @confirm="attempt(play)"
    @close="emit('close')"
  >
    <div class="row wrap">
      <button
        v-for="id in ids"
        :key="id"
        type="button"
        :aria-pressed="id === openId"
        @click="open(id)"
      >
        {{ id }}{{ drafts.get(id) === undefined ? '' : ' (edited)' }}
      </button>
      <button type="button" class="quiet" @click="openNew">New</button>
    </div>
    <CodeField v-model="text" class="code" format="sequence" label="Sequence" />
    <p v-if="problem" class="error" role="alert">
      {{ problem }}
    </p>
    <p v-else class="muted">
      Steps: reboot, autoboot.stop, uboot, uboot.load, login, shell, send, expect, wait, break,
      lines.set, host. A file is looked for beside the saved sequences, unless its path begins with
      / or ~.
    </p>
    <HostCommandConsent v-if="checked.sequence" :commands="hostCommandsOf(checked.sequence)" />
    <div class="row">
      <label :title="nameProblem">
        Name
        <input v-model.trim="name" :aria-invalid="Boolean(nameProblem)" @keydown.enter.prevent />
      </label>
      <button
        type="button"
        :disabled="Boolean(nameProblem) || savedTextOf(name) === text"
        @click="askToSave"
      >
        Save
      </button>
      <button type="button" :disabled="savedTextOf(openId) === undefined" @click="askToDelete">
        Delete
      </button>
      <button v-if="text !== uneditedText" type="button" class="quiet" @click="askToRevert">
        Revert
      </button>
      <span class="grow" />
      <label v-if="checked.sequence?.steps.some(({ op }) => op === 'login' || op === 'reboot')">
        Password
        <input v-model="password" type="password" autocomplete="off" placeholder="never stored" />
      </label>
    </div>
  </ModalDialog>
  <ModalDialog
    v-if="question"
    :title="question.title"
    :confirm-label="question.label"
    @confirm="agree"
    @close="question = null"
  >
    <p>Its present text cannot be brought back.</p>
  </ModalDialog>
</template>

<style scoped>
dialog.sequences {
  width: 760px;
}
.code {
  height: 280px;
}
</style>
