<script setup lang="ts">
import { computed } from 'vue';
import { MIB } from '#core/base/units';
import ModalDialog from '../components/ModalDialog.vue';
import { useNavigation } from '../stores/navigation';
import { useSetup } from '../stores/setup';
import { useWorkbench } from '../stores/workbench';
import RecordButton from './RecordButton.vue';

const workbench = useWorkbench();
const setup = useSetup();
const navigation = useNavigation();

const profile = computed(() => setup.profile.checked.parsed);
const automaticProfile = computed(() => {
  if (setup.chosenProfileId) return 'Automatic';
  return `${workbench.connection.board ? 'This board' : 'Automatic'}: ${profile.value?.name ?? setup.profile.id}`;
});
const cmaSize = computed(() => {
  if (setup.takesOnlyTimes) return 'board';
  return profile.value ? `${(profile.value.cma.areas[0]?.bytes ?? 0) / MIB}M` : '';
});
const isEdited = computed(() => setup.workload.isEdited || setup.profile.isEdited);
</script>

<template>
  <form class="row" aria-label="Run" novalidate @submit.prevent="setup.run()">
    <div class="row wrap grow">
      <label :title="setup.workload.checked.parsed?.description">
        Workload
        <select v-model="setup.workloadId" aria-label="Workload">
          <option v-for="{ id } in setup.workload.entries" :key="id" :value="id">
            {{ id }}{{ setup.workload.hasDraft(id) ? ' (edited)' : '' }}
          </option>
        </select>
      </label>
      <label class="profile">
        Simulate
        <select v-model="setup.chosenProfileId" class="grow" aria-label="Profile">
          <option value="">{{ automaticProfile }}</option>
          <option v-for="{ id, name, builtIn } in setup.profile.entries" :key="id" :value="id">
            {{ builtIn ? name : `${id}: ${name}`
            }}{{ setup.profile.hasDraft(id) ? ' (edited)' : '' }}
          </option>
        </select>
      </label>
      <label
        >CMA <input v-model.trim="setup.fields.cma" :placeholder="cmaSize" aria-label="CMA size"
      /></label>
      <template v-if="profile?.gpu">
        <label
          >PPs
          <input
            v-model="setup.fields.ppCount"
            type="number"
            min="1"
            max="8"
            :placeholder="setup.takesOnlyTimes ? '' : String(profile.gpu.ppCount)"
        /></label>
        <label
          >GPU MHz
          <input
            v-model="setup.fields.gpuMhz"
            type="number"
            min="1"
            :placeholder="setup.takesOnlyTimes ? '' : String(profile.gpu.clocksMhz.at(-1))"
        /></label>
      </template>
      <label
        >Seed <input v-model="setup.fields.seed" type="number" min="0" placeholder="1"
      /></label>
      <button
        v-if="isEdited"
        type="button"
        class="link warning"
        @click="navigation.viewId = 'editor'"
      >
        edited
      </button>
    </div>
    <button v-if="workbench.isBusy" type="button" title="Ctrl+." @click="workbench.stop()">
      Stop
    </button>
    <RecordButton v-else-if="workbench.connection.board" />
    <button class="primary" title="Ctrl+Enter">
      {{ workbench.connection.board ? 'Run on both' : 'Run' }}
    </button>
    <Teleport to="body">
      <ModalDialog
        v-if="setup.awaitsFaultConsent"
        title="Make the board's GPU fault?"
        confirm-label="Run and fault"
        @confirm="setup.run(undefined, { allowFaults: true })"
        @close="setup.awaitsFaultConsent = false"
      >
        <p>
          <strong>{{ setup.workload.checked.parsed?.name }}</strong> gives the Mali a job whose
          first fetch is a bad address, on purpose.
        </p>
        <p class="muted">
          The job writes nothing. The driver logs the fault and resets the geometry processor, which
          holds up other programs' frames for a moment. No System MMU is involved.
        </p>
      </ModalDialog>
    </Teleport>
  </form>
</template>

<style scoped>
div {
  gap: 6px 12px;
}
input {
  width: 54px;
  appearance: textfield;
}
input::-webkit-inner-spin-button {
  display: none;
}
/* The profile's name gives way before the fields wrap. */
.profile {
  flex: 1 1 200px;
  min-width: 0;
  max-width: 330px;
}
input[type='number'] {
  width: 42px;
}
</style>
