<script setup lang="ts">
import type { SideName } from '#core/presentation/api/state';
import { useWorkbench } from '../../stores/workbench';

const side = defineModel<SideName>({ required: true });
const workbench = useWorkbench();
</script>

<template>
  <label v-if="workbench.filledSides.length > 1">
    From
    <select v-model="side" aria-label="From">
      <option v-for="name in workbench.filledSides" :key="name" :value="name">
        the {{ name }} side
      </option>
    </select>
  </label>
</template>
