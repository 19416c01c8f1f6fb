<script setup lang="ts">
import { computed } from 'vue';
import { useBoot } from './boot-store';

/** Shows what a sequence would run on this computer. Consent is for those very words. */
const props = defineProps<{ commands: string[] }>();
const boot = useBoot();
const isAllowed = computed({
  get: () => props.commands.every((command) => boot.allowedHostCommands.includes(command)),
  set: (isOn) => (boot.allowedHostCommands = isOn ? [...props.commands] : []),
});
</script>

<template>
  <div v-if="commands.length" class="stack consent" role="group" aria-label="Host commands">
    <p class="warning">This sequence runs commands on this computer, with your rights:</p>
    <code v-for="command in commands" :key="command">{{ command }}</code>
    <label><input v-model="isAllowed" type="checkbox" required /> Allow these commands</label>
  </div>
</template>

<style scoped>
.consent {
  gap: 4px;
  padding: 8px 10px;
  border-left: 2px solid var(--warning);
  background: var(--sunken);
}
</style>
