<script setup lang="ts">
import { ref } from 'vue';
import { formatBytes } from '#core/base/units';
import { DATA_PART_TITLES, type DataFolderUsage } from '#core/presentation/api/storage-calls';
import ClearDataDialog from './ClearDataDialog.vue';

defineProps<{ usage: DataFolderUsage }>();
const emit = defineEmits<{ cleared: [] }>();
const isClearing = ref(false);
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
    <ClearDataDialog v-if="isClearing" @cleared="emit('cleared')" @close="isClearing = false" />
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
