<script setup lang="ts">
import { SHIPPED_PROBES, type ShippedProbe } from '#core/analysis/probe-results/shipped-probes';
import { ask } from '../../api/client';
import { useSetup } from '../../stores/setup';
import { useWorkbench } from '../../stores/workbench';

const workbench = useWorkbench();
const setup = useSetup();

function run({ workloadId, suits }: ShippedProbe): Promise<unknown> {
  return workbench.attempt(async () => {
    const workloadText = await ask('readDocument', { kind: 'workload', id: workloadId });
    const settings = await setup.runSettings();
    const profile = setup.profile.checked.parsed;
    // Given no profile, a run takes the board's, or else the one that the probe names.
    const simulation = profile && suits(profile) ? settings : { seed: settings.seed };
    await ask('run', { ...simulation, workloadText });
  });
}
</script>

<template>
  <div class="panel row wrap" role="group" aria-label="Run a probe">
    <button
      v-for="probe in SHIPPED_PROBES"
      :key="probe.workloadId"
      :title="probe.does"
      :disabled="workbench.isBusy"
      @click="run(probe)"
    >
      Run the {{ probe.title }} probe
    </button>
    <span v-if="workbench.connection.board" class="muted">
      Each runs on the board and in the simulator.
    </span>
    <span v-else class="muted">No board is connected, so each runs in the simulator alone.</span>
  </div>
</template>
