<script setup lang="ts">
import { computed, reactive, ref, shallowRef, watch } from 'vue';
import type { PastCapture } from '#core/presentation/api/capture-calls';
import type { DataFolderUsage } from '#core/presentation/api/storage-calls';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { formatBytes } from '#core/base/units';
import { ask } from '../../api/client';
import EmptyState from '../../components/EmptyState.vue';
import ModalDialog from '../../components/ModalDialog.vue';
import OriginTag from '../../components/OriginTag.vue';
import { useWorkbench } from '../../stores/workbench';
import DataFolderBar from './DataFolderBar.vue';

const MAX_ROWS = 300;
const DATE_FORMAT = new Intl.DateTimeFormat(undefined, {
  dateStyle: 'short',
  timeStyle: 'medium',
});

const workbench = useWorkbench();
const captures = shallowRef<PastCapture[] | null>(null);
const usage = shallowRef<DataFolderUsage | null>(null);
const filter = ref('');
const doomed = shallowRef<PastCapture | null>(null);
/** These outrank the list, which may have been asked for before the last key. */
const typedNotes = reactive(new Map<string, string>());

const matching = computed(() => {
  const wanted = filter.value.toLowerCase();
  return (captures.value ?? []).filter(({ title, origin, board, kernel, note }) => {
    return [title, origin, board, kernel, note].join(' ').toLowerCase().includes(wanted);
  });
});

async function changeThenList(change?: () => Promise<unknown>): Promise<void> {
  await workbench.attempt(async () => {
    await change?.();
    [captures.value, usage.value] = await Promise.all([
      ask('listCaptures', {}),
      ask('measureDataFolder', {}),
    ]);
  });
}

/** Each key is saved, so that neither a reload nor a closed window loses a note. */
async function saveNote(path: string, { target }: Event): Promise<void> {
  const note = (target as HTMLInputElement).value;
  typedNotes.set(path, note);
  await workbench.attempt(() => ask('setNote', { path, note }));
}

function remove({ path }: PastCapture): Promise<void> {
  doomed.value = null;
  return changeThenList(() => ask('deleteCapture', { path }));
}

function formatDate(text: string): string {
  return Number.isNaN(Date.parse(text)) ? '' : DATE_FORMAT.format(new Date(text));
}

watch(
  // A short run can begin and end between two states.
  [() => workbench.isBusy, () => workbench.sides.left?.id, () => workbench.sides.right?.id],
  () => changeThenList(),
  { immediate: true },
);
</script>

<template>
  <DataFolderBar v-if="usage" class="usage" :usage="usage" @cleared="changeThenList()" />
  <div v-if="captures?.length" class="stack">
    <input
      v-model="filter"
      class="filter"
      type="search"
      aria-label="Filter captures"
      placeholder="Filter by title, board, kernel or note"
    />
    <section class="panel flush">
      <table aria-label="Past captures">
        <thead>
          <tr>
            <th>Started</th>
            <th>Origin</th>
            <th>Title</th>
            <th>Board</th>
            <th>Kernel</th>
            <th class="number">Size</th>
            <th>Note</th>
            <th>Open on the</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="capture in matching.slice(0, MAX_ROWS)" :key="capture.path">
            <td class="muted number">{{ formatDate(capture.startedAt) }}</td>
            <td><OriginTag :origin="capture.origin" /></td>
            <td class="clip title" :title="capture.path">{{ capture.title }}</td>
            <td class="clip" :title="capture.board">{{ capture.board }}</td>
            <td class="clip" :title="capture.kernel">{{ capture.kernel }}</td>
            <td class="number muted">{{ formatBytes(capture.bytes) }}</td>
            <td>
              <input
                :value="typedNotes.get(capture.path) ?? capture.note"
                class="note"
                aria-label="Note"
                maxlength="2000"
                @input="saveNote(capture.path, $event)"
                @change="changeThenList()"
              />
            </td>
            <td>
              <div class="row">
                <button
                  v-for="side in SIDE_NAMES"
                  :key="side"
                  :aria-pressed="workbench.sides[side]?.path === capture.path"
                  @click="workbench.attempt(() => ask('openFile', { path: capture.path, side }))"
                >
                  {{ side }}
                </button>
                <button class="quiet" @click="doomed = capture">Delete</button>
              </div>
            </td>
          </tr>
        </tbody>
      </table>
    </section>
    <p v-if="matching.length > MAX_ROWS" class="muted">
      The newest {{ MAX_ROWS }} of {{ matching.length }}. Filter to find older ones.
    </p>
    <ModalDialog
      v-if="doomed"
      :title="`Delete ${doomed.title}?`"
      confirm-label="Delete"
      @confirm="remove(doomed)"
      @close="doomed = null"
    >
      <p class="mono">{{ doomed.path }}</p>
    </ModalDialog>
  </div>
  <EmptyState v-else-if="captures" title="No captures yet"
    >Every run, recording and dropped file is kept, and listed here.</EmptyState
  >
</template>

<style scoped>
.usage {
  margin-bottom: 8px;
}
.filter {
  width: 300px;
}
th,
td {
  height: 32px;
  padding: 0 6px;
}
/* These share the room that the buttons leave. */
td.clip {
  width: 12%;
  max-width: 0;
}
td.title {
  width: 24%;
}
.note {
  width: 100%;
  min-width: 140px;
}
</style>
