import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import { SIDE_NAMES, type WorkbenchState } from '#core/presentation/api/state';
import { hasCode, messageOf, type ErrorCode } from '#core/base/errors';
import { ask, connectToWorkbench } from '../api/client';
import { atPaintingPace } from './pace';

/** Outcomes that the user chose, or that the window shows in another way. */
const SILENT_CODES: ErrorCode[] = ['cancelled', 'capture-closed', 'offline'];

/** The main process's state, as last sent. The window changes it only through calls. */
export const useWorkbench = defineStore('workbench', () => {
  const state = shallowRef<WorkbenchState | null>(null);
  const isOffline = ref(false);
  const ownNotices = ref<string[]>([]);

  function showState(next: WorkbenchState | null): void {
    isOffline.value = next === null;
    if (next) state.value = next;
  }
  connectToWorkbench(atPaintingPace(showState));

  const sides = computed(() => state.value?.sides ?? { left: null, right: null });
  const connection = computed(() => state.value?.connection ?? { status: 'disconnected' as const });
  const notices = computed(() => [...(state.value?.notices ?? []), ...ownNotices.value]);
  const filledSides = computed(() => SIDE_NAMES.filter((side) => sides.value[side]));
  const captures = computed(() => SIDE_NAMES.flatMap((side) => sides.value[side] ?? []));
  const isBusy = computed(() => captures.value.some(({ busy }) => busy));

  /** Changes whenever a side grows, ends or is replaced. */
  const revision = computed(() => {
    const both = SIDE_NAMES.map((side) => sides.value[side]);
    return both.map((capture) => [capture?.id, capture?.eventCount, capture?.busy]).join();
  });

  /** Does something for the user, and shows a failure as a notice, in place of the last one. */
  async function attempt<Result>(action: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await action();
    } catch (error) {
      const isSilent = hasCode(error, ...SILENT_CODES);
      if (!isSilent) ownNotices.value = [messageOf(error)];
      return undefined;
    }
  }

  // A new capture or connection means that the user has got past what was refused.
  watch(
    [
      () => sides.value.left?.id,
      () => sides.value.right?.id,
      () => Boolean(connection.value.board),
    ],
    () => (ownNotices.value = []),
  );

  async function dismissNotices(): Promise<void> {
    ownNotices.value = [];
    await attempt(() => ask('dismissNotices', {}));
  }

  return {
    state,
    isOffline,
    sides,
    filledSides,
    captures,
    connection,
    notices,
    isBusy,
    revision,
    attempt,
    stop: () => attempt(() => ask('stop', {})),
    dismissNotices,
  };
});
