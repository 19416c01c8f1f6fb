<script setup lang="ts">
import CopyButton from '../../components/CopyButton.vue';

defineProps<{ heading: string; text: string; what: string }>();
</script>

<template>
  <div class="block">
    <div class="row">
      <span class="muted grow">{{ heading }}</span>
      <CopyButton class="quiet" :text="text" :what="what" />
    </div>
    <pre>{{ text }}</pre>
  </div>
</template>

<style scoped>
.block {
  min-width: 0;
  padding: 0 0 6px 8px;
  border-radius: var(--radius);
  background: var(--sunken);
}
pre {
  max-height: 52vh;
  overflow: auto;
  tab-size: 4;
}
</style>
