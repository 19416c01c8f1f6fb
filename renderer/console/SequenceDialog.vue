<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue';
import type { SavedSequence } from '#core/presentation/api/console-calls';
import { documentId } from '#core/presentation/api/library-calls';
import { parseSequence, SEQUENCE_VERSION } from '#core/formats/sequence';
import { messageOf } from '#core/base/errors';
import { ask } from '../api/client';
import ModalDialog from '../components/ModalDialog.vue';
import { keptRef } from '../stores/kept-ref';
import CodeField from '../components/CodeField.vue';
import { useConsole } from './console-store';

const EXAMPLE: SavedSequence = {
  id: 'boot-with-cma',
  text: `{
  "version": ${SEQUENCE_VERSION},
  "name": "Boot with 64 MiB of CMA",
  "steps": [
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
const saved = shallowRef<SavedSequence[]>([]);
/** It outlasts the dialog, so that closing that loses no edit. */
const draft = keptRef('sequence-draft', { ...EXAMPLE });
const password = ref('');
const failure = ref('');

const checked = computed(() => {
  try {
    return { steps: parseSequence(draft.value.text, `${draft.value.id}.json`).steps, problem: '' };
  } catch (error) {
    return { steps: [], problem: messageOf(error) };
  }
});
const savedText = computed(() => saved.value.find(({ id }) => id === draft.value.id)?.text);
const nameProblem = computed(() => documentId.safeParse(draft.value.id).error?.issues[0]?.message);

/** The window's own notices would lie behind the dialog. */
async function attempt(action?: () => Promise<void>): Promise<void> {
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
  const { text } = draft.value;
  await ask('playSequence', { text, profileText, password: password.value || undefined });
  emit('close');
}

void attempt();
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
        v-for="sequence in saved"
        :key="sequence.id"
        type="button"
        :aria-pressed="sequence.id === draft.id"
        @click="draft = { ...sequence }"
      >
        {{ sequence.id }}
      </button>
      <button type="button" class="quiet" @click="draft = { ...EXAMPLE, id: 'new-sequence' }">
        New
      </button>
    </div>
    <CodeField v-model="draft.text" class="code" label="Sequence" />
    <p v-if="checked.problem || failure" class="error" role="alert">
      {{ checked.problem || failure }}
    </p>
    <p v-else class="muted">
      Steps: autoboot.stop, uboot, login, shell, send, expect, wait, break, lines.set. The prompts
      are those of the run bar's profile.
    </p>
    <div class="row">
      <label :title="nameProblem">
        Name
        <input
          v-model.trim="draft.id"
          :aria-invalid="Boolean(nameProblem)"
          @keydown.enter.prevent
        />
      </label>
      <button
        type="button"
        :disabled="Boolean(nameProblem) || savedText === draft.text"
        @click="attempt(() => ask('saveSequence', draft))"
      >
        Save
      </button>
      <button
        type="button"
        :disabled="savedText === undefined"
        @click="attempt(() => ask('deleteSequence', draft))"
      >
        Delete
      </button>
      <span class="grow" />
      <label v-if="checked.steps.some(({ op }) => op === 'login')">
        Password
        <input v-model="password" type="password" autocomplete="off" placeholder="never stored" />
      </label>
    </div>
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
