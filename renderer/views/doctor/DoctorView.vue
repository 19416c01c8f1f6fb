<script setup lang="ts">
import { computed, watch } from 'vue';
import { DEFAULT_PROFILE_ID } from '#core/formats/profile/default-profile';
import EmptyState from '../../components/EmptyState.vue';
import ProfileChoice from '../../components/ProfileChoice.vue';
import { useSetup } from '../../stores/setup';
import { useWorkbench } from '../../stores/workbench';
import { useDoctor } from './doctor-store';
import DoctorChecklist from './DoctorChecklist.vue';

const workbench = useWorkbench();
const doctor = useDoctor();
const setup = useSetup();
const isRunning = computed(() => doctor.task.progress !== null);
const automaticProfile = computed(() => {
  const { board } = workbench.connection;
  if (board) return `Detected: ${board.profileName}`;
  const name = setup.profile.entries.find(({ id }) => id === DEFAULT_PROFILE_ID)?.name;
  return `Default: ${name ?? DEFAULT_PROFILE_ID}`;
});
const isDisconnected = computed(() => {
  const report = doctor.result?.report;
  return report?.origin === 'live' && report.target !== doctor.boardAddress;
});

// A run has the board to itself: a check would disturb its timing, or wait for the serial line.
watch(
  () => Boolean(doctor.boardAddress) && doctor.isDue && !workbench.isBusy,
  (isTime) => isTime && doctor.examine(),
  { immediate: true },
);
</script>

<template>
  <div class="stack">
    <div class="row wrap">
      <ProfileChoice
        v-model="doctor.profileId"
        label="Check against"
        :automatic="automaticProfile"
        @change="doctor.examine()"
      />
      <button v-if="isRunning" @click="doctor.task.clear()">Cancel check</button>
      <button v-else @click="doctor.examine()">
        {{ doctor.boardAddress ? 'Check board' : 'Check simulator' }}
      </button>
      <template v-if="doctor.task.progress !== null">
        <progress :value="doctor.task.progress" aria-label="Progress of the check" />
        <span class="muted">Reading the board. Nothing on it is changed.</span>
      </template>
    </div>
    <p v-if="doctor.task.problem" class="error" role="alert">{{ doctor.task.problem }}</p>

    <DoctorChecklist
      v-if="doctor.result"
      v-bind="doctor.result"
      :is-disconnected="isDisconnected"
      :aria-busy="isRunning"
      :class="{ outdated: isRunning }"
    />
    <EmptyState v-else-if="doctor.boardAddress" :title="isRunning ? 'Checking' : 'Not checked yet'">
      The check reads the kernel's configuration, device tree, drivers and log.
    </EmptyState>
    <EmptyState v-else title="No board is connected">
      <p>
        Connect one at the top of the window, over ssh or a serial line. It is checked against its
        profile: memory, CMA, debugfs, DRM, G2D, the Mali and each device. Whatever is missing comes
        with its cause and a kernel config fragment, and each dead device is followed through the
        device tree to the node to mend.
      </p>
      <p>Without a board, Check simulator lists what a profile's simulated board has.</p>
    </EmptyState>
  </div>
</template>

<style scoped>
.outdated {
  opacity: 0.55;
}
</style>
