<script setup lang="ts">
import { computed } from 'vue';
import DropDown from '../components/DropDown.vue';
import { useNavigation } from '../stores/navigation';
import { VIEW_GROUPS, VIEWS } from '../views/views';
import { useRail } from './rail-store';

const navigation = useNavigation();
const rail = useRail();
const viewsOf = (group: string) => rail.listed.filter((view) => VIEW_GROUPS[group]?.includes(view));
const others = computed(() => VIEWS.filter((view) => !rail.listed.includes(view)));
</script>

<template>
  <nav
    aria-label="Views"
    @pointerenter="rail.isPointedAt = true"
    @pointerleave="rail.isPointedAt = false"
  >
    <template v-for="group in Object.keys(VIEW_GROUPS)" :key="group">
      <h2 v-if="viewsOf(group).length" class="muted">{{ group }}</h2>
      <button
        v-for="view in viewsOf(group)"
        :key="view.id"
        :class="{ muted: rail.isEmpty(view) }"
        :aria-label="view.title"
        :aria-current="view === rail.current ? 'page' : undefined"
        @click="navigation.viewId = view.id"
      >
        {{ view.title }}
        <span v-if="rail.alertsOf(view)" class="error">{{ rail.alertsOf(view) }}</span>
      </button>
    </template>
    <div v-if="others.length" class="more">
      <DropDown label="More" title="More views">
        <button
          v-for="view in others"
          :key="view.id"
          class="menu-item"
          @click="navigation.viewId = view.id"
        >
          {{ view.title }}
        </button>
      </DropDown>
    </div>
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
.more {
  margin: 13px -3px;
}
.error {
  font-size: 11px;
}
</style>
