import { defineStore } from 'pinia';
import { computed, ref, watch } from 'vue';
import type { DoctorReport } from '#core/analysis/doctor/report';
import { ask } from '../../api/client';
import { keptRef } from '../../stores/kept-ref';
import { useWorkbench } from '../../stores/workbench';

/** Outlives the view, so that a check goes on, and its result stays, behind other views. */
export const useDoctor = defineStore('doctor', () => {
  const workbench = useWorkbench();
  /** Empty for the profile that was detected. */
  const profileId = keptRef('doctor-profile', '');
  const result = keptRef<{ report: DoctorReport; checkedAt: number } | null>('doctor', null);
  /** From 0 to 1, and null while no check runs. */
  const progress = ref<number | null>(null);
  let running: AbortController | null = null;

  const boardAddress = computed(() => {
    const { status, address } = workbench.connection;
    return status === 'connected' ? address : undefined;
  });
  /** The connected board has not been checked since it was connected. */
  const isDue = ref(result.value?.report.target !== boardAddress.value);
  watch(boardAddress, () => {
    cancel();
    isDue.value = true;
    // A profile that was picked to look at the simulator says nothing of this board.
    if (result.value?.report.origin === 'simulated') profileId.value = '';
  });

  async function examine(): Promise<void> {
    cancel();
    const own = (running = new AbortController());
    isDue.value = false;
    progress.value = 0;
    const report = await workbench.attempt(() =>
      ask(
        boardAddress.value ? 'examineBoard' : 'examineSimulator',
        { profileId: profileId.value || undefined },
        { signal: own.signal, onProgress: (fraction) => (progress.value = fraction) },
      ),
    );
    if (own.signal.aborted) return;
    if (report) result.value = { report, checkedAt: Date.now() };
    progress.value = null;
  }

  function cancel(): void {
    running?.abort();
    progress.value = null;
  }

  return { profileId, result, progress, boardAddress, isDue, examine, cancel };
});
