import { defineStore } from 'pinia';
import { computed, ref, watch } from 'vue';
import type { DoctorReport } from '#core/analysis/doctor/report';
import { ask } from '../../api/client';
import { useTask } from '../../components/use-task';
import { useDeviceTree } from '../../stores/device-tree';
import { keptRef } from '../../stores/kept-ref';
import { useWorkbench } from '../../stores/workbench';

/** Outlives the view, so that a check goes on, and its result stays, behind other views. */
export const useDoctor = defineStore('doctor', () => {
  const workbench = useWorkbench();
  const deviceTree = useDeviceTree();
  /** Empty for the profile that was detected. */
  const profileId = keptRef('doctor-profile', '');
  const result = keptRef<{ report: DoctorReport; checkedAt: number } | null>('doctor', null);
  const task = useTask<DoctorReport>();

  const boardAddress = computed(() => {
    const { status, address } = workbench.connection;
    return status === 'connected' ? address : undefined;
  });
  /** The connected board has not been checked since it was connected. */
  const isDue = ref(result.value?.report.target !== boardAddress.value);
  watch(boardAddress, () => {
    task.clear();
    isDue.value = true;
    // A profile that was picked to look at the simulator says nothing of this board.
    if (result.value?.report.origin === 'simulated') profileId.value = '';
  });

  async function examine(): Promise<void> {
    isDue.value = false;
    const call = boardAddress.value ? 'examineBoard' : 'examineSimulator';
    await task.start((options) => ask(call, { profileId: profileId.value || undefined }, options));
    if (task.result) result.value = { report: task.result, checkedAt: Date.now() };
    if (task.result?.nodes.length) deviceTree.showBoard(task.result);
  }

  return { profileId, result, task, boardAddress, isDue, examine };
});
