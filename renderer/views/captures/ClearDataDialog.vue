<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { formatBytes, formatCount } from '#core/base/units';
import {
  CLEARABLE_PARTS,
  DATA_PART_TITLES,
  PARTS_CLEARED_BY_DEFAULT,
  type ClearablePart,
  type ClearedData,
} from '#core/presentation/api/storage-calls';
import { ask } from '../../api/client';
import ModalDialog from '../../components/ModalDialog.vue';
import { useTask } from '../../components/use-task';

const AGES_IN_DAYS = [90, 30, 7, 1];

const emit = defineEmits<{ cleared: []; close: [] }>();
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
  else emit('close');
}

watch(request, updatePreview, { immediate: true });
</script>

<template>
  <ModalDialog
    title="Clear old files"
    confirm-label="Remove"
    @confirm="clear"
    @close="emit('close')"
  >
    <label v-for="part in CLEARABLE_PARTS" :key="part">
      <input v-model="parts" type="checkbox" :value="part" />
      {{ DATA_PART_TITLES[part] }}{{ part === 'recordings' ? ', which cannot be made again' : '' }}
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
</template>
