<script setup lang="ts">
import type { CaptureState } from '#core/presentation/api/state';
import { useSetup } from '../../stores/setup';

/** A profile's id, or "" for the capture's own. A log or trace has none. */
defineProps<{ capture: CaptureState }>();
const profileId = defineModel<string>({ required: true });
const setup = useSetup();
</script>

<template>
  <label>
    Board
    <select v-model="profileId" aria-label="Board">
      <option value="">{{ capture.origin === 'imported' ? 'Not known' : 'As recorded' }}</option>
      <option
        v-for="{ id, name, problem } in setup.profile.entries"
        :key="id"
        :value="id"
        :disabled="Boolean(problem)"
      >
        {{ name }}
      </option>
    </select>
  </label>
</template>
