import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import type { BootReport } from '#core/analysis/boot-test/report';
import { UserError } from '#core/base/errors';
import type { CallParams } from '#core/presentation/api/index';
import { ask } from '../api/client';
import { useWorkbench } from '../stores/workbench';
import { useConsole } from './console-store';

/** A boot of a saved sequence. `variables` has only those that the user changed. */
type BootRequest = Omit<CallParams<'boot'>, 'text' | 'profileText' | 'allowedHostCommands'> & {
  id: string;
};

/** Each sequence's text by name. The user's own take the place of those that ship. */
export async function readSequences(): Promise<Map<string, string>> {
  const all = [...(await ask('listShippedSequences', {})), ...(await ask('listSequences', {}))];
  return new Map(all.map(({ id, text }) => [id, text]));
}

/** The Boot button's last request and its report. Neither consent nor a password is ever stored. */
export const useBoot = defineStore('boot', () => {
  const dock = useConsole();
  const workbench = useWorkbench();
  const allowedHostCommands = ref<string[]>([]);
  const lastRequest = shallowRef<BootRequest | null>(null);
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

  /** Reads the sequence afresh, so that a repeated boot plays what has been saved since. */
  async function start(request: BootRequest): Promise<void> {
    const { id, ...settings } = request;
    const text = (await readSequences()).get(id);
    if (text === undefined) throw new UserError(`The sequence ${id} is no longer there.`);
    await ask('boot', {
      ...settings,
      text,
      profileText: await dock.profileText(),
      allowedHostCommands: [...allowedHostCommands.value],
    });
    lastRequest.value = request;
    dismissed.value = '';
  }

  function dismiss(): void {
    dismissed.value = identity.value;
  }

  return { allowedHostCommands, lastRequest, report, start, dismiss };
});
