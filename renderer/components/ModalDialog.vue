<script setup lang="ts">
import { onMounted, useTemplateRef } from 'vue';

/** Open for as long as it is mounted. Enter confirms and Escape closes. */
defineProps<{ title: string; confirmLabel?: string }>();
const emit = defineEmits<{ confirm: []; close: [] }>();
const dialog = useTemplateRef('dialog');
onMounted(() => dialog.value?.showModal());
</script>

<template>
  <dialog ref="dialog" :aria-label="title" @close="emit('close')">
    <form class="stack" @submit.prevent="emit('confirm')">
      <h2>{{ title }}</h2>
      <slot />
      <div class="row buttons">
        <button type="button" @click="emit('close')">
          {{ confirmLabel ? 'Cancel' : 'Close' }}
        </button>
        <button v-if="confirmLabel" class="primary">{{ confirmLabel }}</button>
      </div>
    </form>
  </dialog>
</template>

<style scoped>
dialog {
  width: 500px;
  overflow-wrap: anywhere;
}
.buttons {
  justify-content: flex-end;
  margin-top: 6px;
}
</style>
