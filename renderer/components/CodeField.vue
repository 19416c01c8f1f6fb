<script setup lang="ts">
import { onBeforeUnmount, onMounted, useTemplateRef, watch } from 'vue';
import type { DocumentFormat } from '#core/formats/document-formats';
import type { CodeEditor } from './code-editor/code-editor';

const props = defineProps<{ label: string; format: DocumentFormat }>();
const text = defineModel<string>({ required: true });
const host = useTemplateRef('host');
let editor: CodeEditor | undefined;

onMounted(async () => {
  // CodeMirror is large, so it is fetched only once an editor is first shown.
  const { CodeEditor } = await import('./code-editor/code-editor');
  if (!host.value) return;
  editor = new CodeEditor(host.value, {
    format: props.format,
    label: props.label,
    text: text.value,
    onEdit: (edited) => (text.value = edited),
  });
});
watch(text, (shown) => editor?.show(shown));
onBeforeUnmount(() => editor?.destroy());

defineExpose({ goTo: (line: number, column: number) => editor?.goTo(line, column) });
</script>

<template>
  <div ref="host" class="code-field" />
</template>

<style scoped>
.code-field {
  overflow: hidden;
  border-block: 1px solid var(--border);
}
.code-field:focus-within {
  border-color: var(--focus);
}
</style>
