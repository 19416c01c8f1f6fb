<script setup lang="ts">
import {
  EXPORT_FORMAT_NAMES,
  EXPORT_FORMATS,
  type ExportFormat,
} from '#core/presentation/export/formats';
import DropDown from '../components/DropDown.vue';
import { useWorkbench } from '../stores/workbench';

const workbench = useWorkbench();

function addressOf(format: ExportFormat): string {
  const captures = workbench.captures.map(({ id }) => `&capture=${id}`);
  return `export?format=${format}${captures.join('')}`;
}
</script>

<template>
  <DropDown v-if="workbench.filledSides.length" label="Export">
    <a
      v-for="format in EXPORT_FORMAT_NAMES"
      :key="format"
      class="button menu-item"
      :href="addressOf(format)"
      download
      >As {{ EXPORT_FORMATS[format].title }}</a
    >
  </DropDown>
</template>
