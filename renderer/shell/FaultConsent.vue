<script setup lang="ts">
import ModalDialog from '../components/ModalDialog.vue';
import { useSetup } from '../stores/setup';

const setup = useSetup();
</script>

<template>
  <ModalDialog
    v-if="setup.awaitsFaultConsent"
    title="Make the board's GPU fault?"
    confirm-label="Run and fault"
    @confirm="setup.run(undefined, { allowFaults: true })"
    @close="setup.awaitsFaultConsent = false"
  >
    <p>
      <strong>{{ setup.workload.checked.parsed?.name }}</strong> gives the Mali a job whose first
      fetch is a bad address, on purpose.
    </p>
    <p class="muted">
      The job writes nothing. The driver logs the fault and resets the geometry processor, which
      holds up other programs' frames for a moment. No System MMU is involved.
    </p>
  </ModalDialog>
</template>
