import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import type { BootReport } from '#core/analysis/boot-test/report';
import type { CallParams } from '#core/presentation/api/index';
import { ask } from '../api/client';
import { useWorkbench } from '../stores/workbench';
import { useConsole } from './console-store';

/** The Boot button's last request and its report. Neither consent nor a password is ever stored. */
export const useBoot = defineStore('boot', () => {
  const dock = useConsole();
  const workbench = useWorkbench();
  const allowedHostCommands = ref<string[]>([]);
  const lastRequest = shallowRef<CallParams<'boot'> | null>(null);
  const latest = shallowRef<BootReport | null>(null);
  const dismissed = ref('');

  const identity = computed(() => JSON.stringify(latest.value?.boots));
  const report = computed(() => (identity.value === dismissed.value ? null : latest.value));

  // The report is too large to travel with each state, so it is fetched when a task begins or ends.
  watch(
    [
      () => dock.session?.capture.id,
      () => dock.session?.task?.stage === 'running' || dock.session?.task?.text,
    ],
    async () => (latest.value = (await workbench.attempt(() => ask('readBootReport', {}))) ?? null),
    { immediate: true },
  );

  async function start(request: CallParams<'boot'>): Promise<void> {
    await ask('boot', request);
    lastRequest.value = request;
    dismissed.value = '';
  }

  function dismiss(): void {
    dismissed.value = identity.value;
  }

  return { allowedHostCommands, lastRequest, report, start, dismiss };
});
