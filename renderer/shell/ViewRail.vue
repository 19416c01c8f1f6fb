<script setup lang="ts">
import { useNavigation } from '../stores/navigation';
import { useWorkbench } from '../stores/workbench';
import { VIEW_GROUPS, VIEWS, type View } from '../views/views';
import { useFollowContent } from './follow-content';

defineProps<{ current: View }>();
const navigation = useNavigation();
const workbench = useWorkbench();
const isEmpty = useFollowContent();

function alertsOf({ alerts }: View): number {
  const counts = workbench.filledSides.map((side) => alerts?.(workbench.sides[side]!) ?? 0);
  return Math.max(0, ...counts);
}
</script>

<template>
  <nav aria-label="Views">
    <template v-for="group in VIEW_GROUPS" :key="group">
      <h2 class="muted">{{ group }}</h2>
      <button
        v-for="view in VIEWS.filter((one) => one.group === group)"
        :key="view.id"
        :class="{ muted: isEmpty(view) }"
        :aria-label="view.title"
        :aria-current="view === current ? 'page' : undefined"
        @click="navigation.viewId = view.id"
      >
        {{ view.title }}
        <span v-if="alertsOf(view)" class="error">{{ alertsOf(view) }}</span>
      </button>
    </template>
  </nav>
</template>

<style scoped>
nav {
  padding: 0 6px;
  overflow-y: auto;
  border-right: 1px solid var(--border);
  background: var(--surface);
}
h2 {
  margin: 13px 6px 3px;
  font-size: 10px;
  letter-spacing: 0.06em;
  text-transform: uppercase;
}
button {
  display: flex;
  justify-content: space-between;
  width: 100%;
  padding: 0 6px;
  border: 0;
}
button[aria-current] {
  background: var(--sunken);
  font-weight: 600;
}
.error {
  font-size: 11px;
}
</style>
