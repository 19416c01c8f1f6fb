<script setup lang="ts">
import { computed, ref, useTemplateRef } from 'vue';
import { documentId } from '#core/presentation/api/library-calls';
import { ask, uploadFile } from '../../api/client';
import { download } from '../../components/download';
import ModalDialog from '../../components/ModalDialog.vue';
import { pickFiles } from '../../components/pick-files';
import type { useDocument } from '../../stores/document';
import { useWorkbench } from '../../stores/workbench';
import CodeField from '../../components/CodeField.vue';

const props = defineProps<{
  title: string;
  document: ReturnType<typeof useDocument>;
  about?: string;
}>();
const emit = defineEmits<{ choose: [id: string] }>();
const workbench = useWorkbench();
const field = useTemplateRef('field');
const newId = ref<string | null>(null);
const isDeleting = ref(false);
const isReverting = ref(false);

const text = computed({
  get: () => props.document.text,
  set: (edited) => props.document.edit(edited),
});
const ownEntry = (id: string) =>
  props.document.entries.find((entry) => entry.id === id && !entry.builtIn);
const isOwn = computed(() => Boolean(ownEntry(props.document.id)));
const problems = computed(() => props.document.checked.problem?.split('\n') ?? []);

async function saveAs(id: string): Promise<void> {
  await workbench.attempt(async () => {
    await props.document.saveAs(id);
    newId.value = null;
    emit('choose', id);
    await props.document.reload();
  });
}

async function save(): Promise<void> {
  if (isOwn.value) await saveAs(props.document.id);
  else askForName();
}

function revert(): void {
  isReverting.value = false;
  props.document.revert();
}

function askForName(): void {
  newId.value = documentId.safeParse(props.document.id).success
    ? `my-${props.document.id}`
    : 'my-board';
}

async function remove(): Promise<void> {
  const { kind, id } = props.document;
  isDeleting.value = false;
  await workbench.attempt(async () => {
    await ask('deleteDocument', { kind, id });
    props.document.revert();
    await props.document.reload();
  });
}

async function load(): Promise<void> {
  const [file] = await pickFiles();
  if (!file) return;
  await workbench.attempt(async () => {
    const id = await ask('importDocument', {
      kind: props.document.kind,
      path: await uploadFile(file),
    });
    emit('choose', id);
  });
}

function saveCopy(): void {
  download(new Blob([text.value]), `${props.document.id}.json`);
}

function goToProblem(problem: string): void {
  const [, line = 1, column = 1] = /:(\d+):(\d+):/.exec(problem) ?? [];
  field.value?.goTo(Number(line), Number(column));
}
</script>

<template>
  <section
    class="panel flush column"
    :aria-label="`${title} editor`"
    @keydown.ctrl.s.exact.prevent="save"
    @keydown.meta.s.exact.prevent="save"
  >
    <header class="row wrap">
      <h2>{{ title }}</h2>
      <span class="muted clip grow"
        >{{ document.id }}{{ document.isEdited ? ', edited' : '' }}</span
      >
      <button v-if="document.isEdited" class="quiet" @click="isReverting = true">Revert</button>
      <button v-if="isOwn" class="quiet" @click="isDeleting = true">Delete</button>
      <button class="quiet" @click="load">Load…</button>
      <button class="quiet" @click="saveCopy">Download</button>
      <button v-if="isOwn" :disabled="!document.isEdited" title="Ctrl+S" @click="save">Save</button>
      <button @click="askForName">Save as…</button>
    </header>
    <CodeField
      ref="field"
      v-model="text"
      class="grow"
      :format="document.kind"
      :label="`${title} text`"
    />
    <footer role="status">
      <p v-if="document.draftProblem" class="warning">{{ document.draftProblem }}</p>
      <p v-for="problem in problems" :key="problem">
        <button class="link error" @click="goToProblem(problem)">{{ problem }}</button>
      </p>
      <p v-if="!problems.length" class="muted clip" :title="about">{{ about }}</p>
      <p class="muted">Ctrl+Space completes, F8 goes to the next error, Ctrl+F finds.</p>
    </footer>

    <ModalDialog
      v-if="newId !== null"
      :title="`Save the ${document.kind}`"
      :confirm-label="ownEntry(newId) || document.hasDraft(newId) ? 'Replace' : 'Save'"
      @confirm="saveAs(newId)"
      @close="newId = null"
    >
      <label
        >Name
        <input
          v-model.trim="newId"
          class="grow"
          required
          pattern="\w[\w.\-]*"
          title="Letters, digits, and . _ -"
          autofocus
      /></label>
      <p v-if="newId !== document.id && document.hasDraft(newId)" class="warning">
        {{ newId }} has unsaved edits, which are replaced too.
      </p>
    </ModalDialog>
    <ModalDialog
      v-if="isReverting"
      :title="`Discard your edits to ${document.id}?`"
      confirm-label="Discard"
      @confirm="revert"
      @close="isReverting = false"
    />
    <ModalDialog
      v-if="isDeleting"
      :title="`Delete ${document.id}?`"
      confirm-label="Delete"
      @confirm="remove"
      @close="isDeleting = false"
    >
      <p>Captures that were made with it keep their own copy.</p>
    </ModalDialog>
  </section>
</template>

<style scoped>
header {
  gap: 4px;
}
header span {
  min-width: 60px;
}
footer {
  height: 68px;
  overflow: auto;
}
footer button {
  text-align: left;
  white-space: normal;
}
</style>
