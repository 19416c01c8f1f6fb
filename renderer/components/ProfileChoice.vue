<script setup lang="ts">
import { useSetup } from '../stores/setup';

/** The model is a profile's id, or "" for the choice that `automatic` describes. */
defineProps<{ label: string; automatic: string }>();
const profileId = defineModel<string>({ required: true });
const setup = useSetup();
</script>

<template>
  <label>
    {{ label }}
    <select v-model="profileId" :aria-label="label">
      <option value="">{{ automatic }}</option>
      <option
        v-for="{ id, name, builtIn, problem } in setup.profile.entries"
        :key="id"
        :value="id"
        :disabled="Boolean(problem)"
      >
        {{ builtIn ? name : `${id}: ${name}` }}
      </option>
    </select>
  </label>
</template>

<style scoped>
select {
  max-width: 300px;
}
</style>
