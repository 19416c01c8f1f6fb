<script setup lang="ts">
import { computed } from 'vue';
import type { Likeness } from '#core/formats/capture/likeness';
import TraitTable from '../../components/TraitTable.vue';

const props = defineProps<{ like: Likeness }>();
const assumed = computed(() =>
  props.like.traits.filter(({ origin }) => origin === 'assumed').map(({ name }) => name),
);
</script>

<template>
  <details class="panel">
    <summary class="clip">
      <strong>Simulated board</strong>
      <span class="muted"
        >As <span class="mono">{{ like.source }}</span> was found. Assumed:
        {{ assumed.join(', ') }}</span
      >
    </summary>
    <div class="list"><TraitTable :traits="like.traits" /></div>
  </details>
</template>

<style scoped>
summary strong {
  margin-right: 8px;
}
.list {
  max-height: 38vh;
  margin-top: 4px;
  overflow: auto;
}
</style>
