<script setup lang="ts">
import { ref } from 'vue';
import { useWorkbench } from '../stores/workbench';

const CONFIRMATION_MS = 1500;

const props = defineProps<{ text: string; what: string; label?: string }>();
const workbench = useWorkbench();
const isCopied = ref(false);

async function copy(): Promise<void> {
  await navigator.clipboard.writeText(`${props.text}\n`);
  isCopied.value = true;
  setTimeout(() => (isCopied.value = false), CONFIRMATION_MS);
}
</script>

<template>
  <button :aria-label="`Copy ${what}`" @click="workbench.attempt(copy)">
    {{ isCopied ? 'Copied' : (label ?? 'Copy') }}
  </button>
</template>
