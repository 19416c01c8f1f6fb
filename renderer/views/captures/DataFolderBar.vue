<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { formatBytes, formatCount } from '#core/base/units';
import {
  CLEARABLE_PARTS,
  DATA_PART_TITLES,
  PARTS_CLEARED_BY_DEFAULT,
  type ClearablePart,
  type ClearedData,
  type DataFolderUsage,
} from '#core/presentation/api/storage-calls';
import { ask } from '../../api/client';
import ModalDialog from '../../components/ModalDialog.vue';
import { useTask } from '../../components/use-task';

const AGES_IN_DAYS = [90, 30, 7, 1];

defineProps<{ usage: DataFolderUsage }>();
const emit = defineEmits<{ cleared: [] }>();
const isClearing = ref(false);
const parts = ref<ClearablePart[]>([...PARTS_CLEARED_BY_DEFAULT]);
const olderThanDays = ref(30);
const request = computed(() => ({ parts: [...parts.value], olderThanDays: olderThanDays.value }));
const preview = useTask<ClearedData>();
const clearing = useTask<ClearedData>();
const problem = computed(() => clearing.problem ?? clearing.result?.problems[0] ?? preview.problem);

function updatePreview(): Promise<void> {
  return preview.start(() => ask('clearDataFolder', { ...request.value, dryRun: true }));
}

async function clear(): Promise<void> {
  // Nothing is removed before the user has seen how much that is.
  if (!preview.result) return;
  preview.clear();
  await clearing.start(() => ask('clearDataFolder', { ...request.value, dryRun: false }));
  emit('cleared');
  if (problem.value) await updatePreview();
  else isClearing.value = false;
}

watch([request, isClearing], () => (isClearing.value ? updatePreview() : clearing.clear()));
</script>

<template>
  <section class="panel row" aria-label="Data folder">
    <div class="grow">
      <h2 class="clip">
        The data folder holds {{ formatBytes(usage.bytes) }}
        <span class="mono muted" :title="usage.path">{{ usage.path }}</span>
      </h2>
      <dl class="row wrap">
        <div v-for="{ part, bytes } in usage.parts" :key="part" class="row">
          <dt class="muted">{{ DATA_PART_TITLES[part] }}</dt>
          <dd>{{ formatBytes(bytes) }}</dd>
        </div>
      </dl>
    </div>
    <button @click="isClearing = true">Clear old files…</button>
    <ModalDialog
      v-if="isClearing"
      title="Clear old files"
      confirm-label="Remove"
      @confirm="clear"
      @close="isClearing = false"
    >
      <label v-for="part in CLEARABLE_PARTS" :key="part">
        <input v-model="parts" type="checkbox" :value="part" />
        {{ DATA_PART_TITLES[part]
        }}{{ part === 'recordings' ? ', which cannot be made again' : '' }}
      </label>
      <label>
        Last changed
        <select v-model="olderThanDays">
          <option v-for="days in AGES_IN_DAYS" :key="days" :value="days">
            more than {{ formatCount(days, 'day') }} ago
          </option>
          <option :value="0">at any time</option>
        </select>
      </label>
      <p role="status">
        <template v-if="preview.result">
          This removes {{ formatCount(preview.result.removed.length, 'file') }} ({{
            formatBytes(preview.result.freedBytes)
          }}).
          <span class="muted">Files that are open or have a note are kept.</span>
        </template>
        <span v-else class="muted">Working…</span>
      </p>
      <p v-if="problem" class="error" role="alert">{{ problem }}</p>
    </ModalDialog>
  </section>
</template>

<style scoped>
h2 span {
  margin-left: 8px;
  font-weight: normal;
}
dl {
  gap: 0 20px;
}
</style>
