<script setup lang="ts">
import { ref } from 'vue';
import { useWorkbench } from '../../stores/workbench';

const props = defineProps<{ label: string; text: () => string }>();
const workbench = useWorkbench();
const isCopied = ref(false);

async function copy(): Promise<void> {
  await workbench.attempt(async () => {
    await navigator.clipboard.writeText(props.text());
    isCopied.value = true;
  });
}
</script>

<template>
  <button class="quiet" @click="copy" @blur="isCopied = false">
    {{ isCopied ? 'Copied' : label }}
  </button>
</template>
