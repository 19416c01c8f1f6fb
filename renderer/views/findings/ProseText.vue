<script setup lang="ts">
/** A sentence in which backticks mark a command. */
defineProps<{ text: string }>();
</script>

<template>
  <component
    :is="index % 2 ? 'code' : 'span'"
    v-for="(part, index) in text.split('`')"
    :key="index"
    >{{ part }}</component
  >
</template>
