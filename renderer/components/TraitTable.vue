<script setup lang="ts">
import type { Trait } from '#core/formats/capture/likeness';

const ORIGIN_CLASSES = { detected: 'good', assumed: 'warning', chosen: 'muted' };

defineProps<{ traits: Trait[] }>();
</script>

<template>
  <table class="traits" aria-label="Detected and assumed">
    <tbody>
      <tr v-for="{ name, value, origin } in traits" :key="name">
        <td class="name">{{ name }}</td>
        <td class="origin" :class="ORIGIN_CLASSES[origin]">{{ origin }}</td>
        <td>{{ value }}</td>
      </tr>
    </tbody>
  </table>
</template>

<style scoped>
.traits td {
  padding: 2px 12px 2px 0;
  vertical-align: top;
}
.name {
  width: 160px;
  white-space: nowrap;
}
.origin {
  width: 76px;
}
</style>
