<script setup lang="ts">
import { computed, ref, useTemplateRef } from 'vue';

const LINE_HEIGHT_PX = 18;

/** A plain text area with line numbers. */
defineProps<{ label: string }>();
const text = defineModel<string>({ required: true });
const field = useTemplateRef('field');
const scrollPx = ref(0);
const numbers = computed(() =>
  text.value
    .split('\n')
    .map((_, index) => index + 1)
    .join('\n'),
);

function goTo(line: number, column: number): void {
  const element = field.value!;
  const linesBefore = element.value.split('\n').slice(0, line - 1);
  const offset = linesBefore.reduce((sum, before) => sum + before.length + 1, column - 1);
  element.focus();
  element.setSelectionRange(offset, offset + 1);
  element.scrollTop = line * LINE_HEIGHT_PX - element.clientHeight / 2;
}

defineExpose({ goTo });
</script>

<template>
  <div class="field" :style="{ lineHeight: `${LINE_HEIGHT_PX}px` }">
    <pre class="muted" aria-hidden="true" :style="{ translate: `0 ${-scrollPx}px` }">{{
      numbers
    }}</pre>
    <textarea
      ref="field"
      v-model="text"
      class="mono grow"
      :aria-label="label"
      wrap="off"
      spellcheck="false"
      @scroll="scrollPx = field?.scrollTop ?? 0"
    />
  </div>
</template>

<style scoped>
.field {
  display: flex;
  overflow: hidden;
  border-block: 1px solid var(--border);
}
pre,
textarea {
  padding: 6px 8px;
}
pre {
  min-width: 44px;
  text-align: right;
}
textarea {
  border: 0;
  border-radius: 0;
  line-height: inherit;
  resize: none;
}
</style>
