<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { formatPlace } from '#core/analysis/kernel-source/source-place';
import type { LocatedLine } from '#core/presentation/api/kernel-source-calls';
import { ask } from '../../api/client';
import CopyButton from '../../components/CopyButton.vue';
import TaskProgress from '../../components/TaskProgress.vue';
import { useTask } from '../../components/use-task';

/** The code behind one line of a log. */
const props = defineProps<{ text: string; treeFolder: string }>();
const task = useTask<LocatedLine>();
const chosenIndex = ref(0);
const place = computed(() => task.result?.places[chosenIndex.value]);

const heading = computed(() => {
  const { kind, places = [] } = task.result ?? {};
  if (kind === 'message') return places.length > 1 ? 'Printed by one of' : 'Printed by';
  return places.length > 1 ? 'At, innermost first,' : 'At';
});

/** Another line may be chosen while the tree is being indexed, which must not start that afresh. */
async function locate(): Promise<void> {
  if (task.progress !== null) return;
  const { text } = props;
  chosenIndex.value = 0;
  await task.start((options) => ask('locateLine', { text }, options));
  if (task.result && text !== props.text) await locate();
}

watch(() => props.text, locate, { immediate: true });
</script>

<template>
  <section class="source" aria-label="The line's source">
    <div v-if="task.progress !== null" class="row">
      <span class="muted clip">Looking in {{ treeFolder }}</span>
      <TaskProgress :task="task" label="Indexing the kernel tree" />
    </div>
    <p v-else-if="!place" class="muted">{{ task.problem ?? task.result?.problem }}</p>
    <template v-else>
      <div class="row wrap">
        <span class="muted">{{ heading }}</span>
        <button
          v-for="(one, index) in task.result?.places"
          :key="index"
          class="mono"
          :aria-pressed="one === place"
          @click="chosenIndex = index"
        >
          {{ formatPlace(one) }}{{ one.function && ` ${one.function}` }}
        </button>
        <span class="muted grow">in Linux {{ task.result?.treeVersion }}</span>
        <CopyButton :text="formatPlace(place)" what="the file and line" />
      </div>
      <div class="excerpt mono" tabindex="0">
        <div
          v-for="(code, index) in place.excerpt.lines"
          :key="index"
          :class="{ printing: place.excerpt.firstLine + index === place.line }"
        >
          <span class="muted number">{{ place.excerpt.firstLine + index }}</span>
          <span class="code">{{ code }}</span>
        </div>
      </div>
    </template>
  </section>
</template>

<style scoped>
.source {
  flex: none;
  padding: 6px 10px;
  border-top: 1px solid var(--border);
}
.excerpt {
  margin-top: 4px;
  overflow-x: auto;
}
.excerpt > div {
  display: flex;
  gap: 10px;
}
.number {
  flex: none;
  width: 5ch;
  text-align: right;
}
.code {
  white-space: pre;
  tab-size: 4;
}
.printing {
  background: var(--sunken);
  font-weight: 600;
}
</style>
