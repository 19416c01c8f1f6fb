<script setup lang="ts">
import { computed } from 'vue';
import { formatCount } from '#core/base/units';
import { countSteps } from '#core/formats/workload/unroll';
import { useSetup } from '../../stores/setup';
import DocumentEditor from './DocumentEditor.vue';

const setup = useSetup();

const aboutWorkload = computed(() => {
  const workload = setup.workload.checked.parsed;
  return (
    workload && `${formatCount(countSteps(workload.steps), 'step')}. ${workload.description ?? ''}`
  );
});

const aboutProfile = computed(() => {
  const origins = Object.values(setup.profile.checked.parsed?.timing ?? {}).map(
    ({ origin }) => origin,
  );
  const counts = [...new Set(origins)].map(
    (origin) => `${origins.filter((one) => one === origin).length} ${origin}`,
  );
  const use = setup.takesOnlyTimes ? ' Beside a board, only these are used.' : '';
  return `Timing parameters: ${counts.join(', ')}.${use}`;
});
</script>

<template>
  <div class="pair fill">
    <DocumentEditor
      title="Workload"
      :document="setup.workload"
      :about="aboutWorkload"
      @choose="setup.workloadId = $event"
    />
    <DocumentEditor
      title="Profile"
      :document="setup.profile"
      :about="aboutProfile"
      @choose="setup.chosenProfileId = $event"
    />
  </div>
</template>
