<script setup lang="ts">
import type { ISearchResultChangeEvent, SearchAddon } from '@xterm/addon-search';
import { computed, onMounted, onScopeDispose, ref, useTemplateRef, watch } from 'vue';
import { usePalette } from '../stores/palette';
import { searchColours } from './terminal-theme';

const props = defineProps<{ search: SearchAddon }>();
const emit = defineEmits<{ close: [] }>();
const palette = usePalette();
const field = useTemplateRef('field');
const text = ref('');
const results = ref<ISearchResultChangeEvent | null>(null);

const count = computed(() => {
  if (!text.value || !results.value) return '';
  const { resultIndex, resultCount } = results.value;
  if (resultCount === 0) return 'No match';
  return resultIndex < 0 ? `${resultCount} or more` : `${resultIndex + 1} of ${resultCount}`;
});

/** Enter goes back in time, since the search starts from the newest line. */
function step(direction: 'findPrevious' | 'findNext'): void {
  props.search[direction](text.value, { decorations: searchColours(palette.colours) });
}

const focus = () => field.value?.select();
const subscription = props.search.onDidChangeResults((change) => (results.value = change));
watch(text, () => step('findPrevious'));
onMounted(focus);
onScopeDispose(() => {
  subscription.dispose();
  props.search.clearDecorations();
});
defineExpose({ focus });
</script>

<template>
  <div class="search panel row" role="search" @keydown.esc="emit('close')">
    <input
      ref="field"
      v-model="text"
      class="mono"
      aria-label="Find in the terminal"
      placeholder="Find"
      spellcheck="false"
      @keydown.enter="step($event.shiftKey ? 'findNext' : 'findPrevious')"
    />
    <span class="muted count" role="status">{{ count }}</span>
    <button class="quiet" aria-label="Earlier match" @click="step('findPrevious')">↑</button>
    <button class="quiet" aria-label="Later match" @click="step('findNext')">↓</button>
    <button class="quiet" aria-label="End the search" @click="emit('close')">✕</button>
  </div>
</template>

<style scoped>
.search {
  position: absolute;
  top: 6px;
  right: 20px;
  z-index: 20;
  gap: 4px;
  padding: 4px;
}
.count {
  min-width: 70px;
  text-align: center;
}
</style>
