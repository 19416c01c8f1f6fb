<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <div class="empty panel">
    <h2>{{ title }}</h2>
    <div class="muted stack"><slot /></div>
    <div v-if="$slots.actions" class="row wrap"><slot name="actions" /></div>
  </div>
</template>

<style scoped>
.empty {
  display: flex;
  flex-direction: column;
  align-items: center;
  justify-content: center;
  gap: 10px;
  min-height: 180px;
  padding: 24px;
  text-align: center;
}
.muted {
  max-width: 64ch;
  overflow-wrap: anywhere;
}
</style>
