import { defineStore } from 'pinia';
import { computed, ref, watch } from 'vue';
import { z } from 'zod';
import type { RunRequest } from '#core/presentation/api/run-calls';
import type { SideName } from '#core/presentation/api/state';
import { UserError } from '#core/base/errors';
import { withReadableQuantities } from '#core/base/text/quantities';
import { jsonSchemaOf } from '#core/formats/document-formats';
import { isCalibration } from '#core/formats/profile/calibrated';
import { checkedOverrides, parseCmaSize, type Overrides } from '#core/formats/profile/overrides';
import { parseProfile } from '#core/formats/profile/parse';
import { DEFAULT_PROFILE_ID } from '#core/formats/profile/default-profile';
import { parseWorkload } from '#core/formats/workload/parse';
import { ask } from '../api/client';
import { useDocument } from './document';
import { keptRef } from './kept-ref';
import { useNavigation } from './navigation';
import { rememberedRef } from './window-state';
import { useWorkbench } from './workbench';

const FIRST_WORKLOAD_ID = 'fragmentation';
/** No file can have this id, as it starts with a bracket. */
const BOARD_PROFILE_ID = '(connected board)';
const VIEWS_THAT_RUN = ['editor', 'probes'];

/** What the Run button will run. */
export const useSetup = defineStore('setup', () => {
  const workbench = useWorkbench();
  const navigation = useNavigation();
  const workloadId = rememberedRef('workload', z.string(), FIRST_WORKLOAD_ID);
  /** Empty for the connected board's profile, or else the one that the workload names. */
  const chosenProfileId = rememberedRef('profile', z.string(), '');
  const fields = keptRef('overrides', { cma: '', ppCount: '', gpuMhz: '', seed: '' });

  const workload = useDocument({
    kind: 'workload',
    parse: parseWorkload,
    id: () => workloadId.value,
    onMissing: () => (workloadId.value = FIRST_WORKLOAD_ID),
  });

  const namedProfileId = computed<string>((before) => {
    const { parsed } = workload.checked;
    // While the workload is being edited and does not parse, its profile stays as it was.
    return (parsed ? parsed.profile : before) ?? DEFAULT_PROFILE_ID;
  });
  const profile = useDocument({
    kind: 'profile',
    parse: parseProfile,
    id: () =>
      chosenProfileId.value ||
      (workbench.connection.board ? BOARD_PROFILE_ID : namedProfileId.value),
    read: (id) => (id === BOARD_PROFILE_ID ? ask('readBoardProfile', {}) : null),
    // A board's profile, or a calibrated one, comes with plain numbers.
    present: (text) => withReadableQuantities(text, jsonSchemaOf('profile')),
    // Edits to one board's profile must not turn up in the next board's.
    draftId: (id) => (id === BOARD_PROFILE_ID ? `${id} ${workbench.connection.address}` : id),
    onMissing: () => (chosenProfileId.value = ''),
  });

  // Each run looks the board over afresh, and may find a module loaded or a display plugged in.
  watch(
    () => JSON.stringify(workbench.connection.board?.traits),
    (traits, before) => traits && before && profile.id === BOARD_PROFILE_ID && profile.reload(),
  );

  function overrides(): Overrides {
    const { cma, ppCount, gpuMhz } = fields.value;
    const cmaBytes = parseCmaSize(cma);
    const hasGpu = Boolean(profile.checked.parsed?.gpu);
    const gpuNumber = (text: string) => (hasGpu && text !== '' ? Number(text) : undefined);
    return checkedOverrides({ cmaBytes, ppCount: gpuNumber(ppCount), gpuMhz: gpuNumber(gpuMhz) });
  }

  /** The profile, its changes and the seed, for any call that simulates. */
  async function simulation(): Promise<Pick<RunRequest, 'profileText' | 'overrides' | 'seed'>> {
    await workload.loaded();
    await profile.loaded();
    const seed = fields.value.seed === '' ? 1 : Number(fields.value.seed);
    if (!Number.isSafeInteger(seed)) throw new UserError('The seed must be a whole number.');
    return { profileText: profile.text, overrides: overrides(), seed };
  }

  /** Undefined for the connected board's own, as a run then simulates the board as it finds it. */
  async function chosenProfileText(): Promise<string | undefined> {
    await profile.refresh();
    if (profile.checked.problem) throw new UserError(profile.checked.problem);
    return profile.id === BOARD_PROFILE_ID && !profile.isEdited ? undefined : profile.text;
  }

  async function runSettings(): ReturnType<typeof simulation> {
    const profileText = await chosenProfileText();
    return { ...(await simulation()), profileText };
  }

  const takesOnlyTimes = computed(() => {
    const { parsed } = profile.checked;
    return Boolean(workbench.connection.board && parsed && isCalibration(parsed));
  });

  /** The captures above which the user has asked for the run bar. */
  const shownAbove = ref('');
  const openIds = () => workbench.captures.map(({ id }) => id).join();
  /** The run bar means nothing above a log or a saved recording. A console takes its profile. */
  const isShown = computed(
    () =>
      !workbench.captures.length ||
      workbench.captures.some(({ workload, isOpenConsole }) => workload ?? isOpenConsole) ||
      Boolean(workbench.connection.board) ||
      VIEWS_THAT_RUN.includes(navigation.viewId) ||
      shownAbove.value === openIds(),
  );

  /** The workbench has refused a run that would make the board's GPU fault, until the user agrees. */
  const awaitsFaultConsent = ref(false);

  async function run(side?: SideName, { allowFaults = false } = {}): Promise<void> {
    awaitsFaultConsent.value = false;
    await workbench.attempt(async () => {
      try {
        await workload.refresh();
        const settings = await runSettings();
        await ask('run', { ...settings, workloadText: workload.text, side, allowFaults });
      } catch (error) {
        if (!(error instanceof UserError && error.code === 'needs-fault-consent')) throw error;
        awaitsFaultConsent.value = true;
      }
    });
  }

  return {
    workloadId,
    chosenProfileId,
    fields,
    workload,
    profile,
    simulation,
    chosenProfileText,
    runSettings,
    takesOnlyTimes,
    isShown,
    show: () => (shownAbove.value = openIds()),
    awaitsFaultConsent,
    run,
  };
});
