<script setup lang="ts">
import { ref } from 'vue';
import { MANUAL_ROUTE } from '#core/presentation/api/manual';
import ModalDialog from '../components/ModalDialog.vue';
import { useShortcuts } from './shortcuts';

const POINTER = [
  { keys: 'Drag', does: 'Zoom to a stretch of a chart' },
  { keys: 'Ctrl+wheel', does: 'Zoom around the pointer' },
  { keys: 'Shift+drag', does: 'Pan' },
  { keys: 'Click', does: 'Pin the cursor' },
];

const isOpen = ref(false);
const shortcuts = useShortcuts(() => (isOpen.value = true));
</script>

<template>
  <button class="quiet" @click="isOpen = true">Keys</button>
  <ModalDialog v-if="isOpen" title="Keys" @close="isOpen = false">
    <table>
      <tbody>
        <tr v-for="{ keys, does } in [...shortcuts, ...POINTER]" :key="keys">
          <td>
            <kbd class="tag">{{ keys }}</kbd>
          </td>
          <td>{{ does }}</td>
        </tr>
      </tbody>
    </table>
    <a class="manual" :href="MANUAL_ROUTE" target="_blank">Open the manual</a>
  </ModalDialog>
</template>

<style scoped>
.manual {
  color: inherit;
}
</style>
