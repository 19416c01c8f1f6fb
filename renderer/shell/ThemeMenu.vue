<script setup lang="ts">
import { themeSchema, type Theme } from '#core/formats/settings';
import { ask } from '../api/client';
import DropDown from '../components/DropDown.vue';
import { useWorkbench } from '../stores/workbench';

const LABELS: Record<Theme, string> = { system: 'As the system', light: 'Light', dark: 'Dark' };
const workbench = useWorkbench();
</script>

<template>
  <DropDown label="Theme">
    <button
      v-for="theme in themeSchema.options"
      :key="theme"
      class="menu-item"
      :aria-pressed="workbench.state?.theme === theme"
      @click="workbench.attempt(() => ask('setTheme', { theme }))"
    >
      {{ LABELS[theme] }}
    </button>
  </DropDown>
</template>
