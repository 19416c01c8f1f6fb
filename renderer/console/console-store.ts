import { defineStore } from 'pinia';
import { computed } from 'vue';
import { z } from 'zod';
import type { CallName, CallParams } from '#core/presentation/api/index';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { CHARACTER_MAP_NAMES } from '#core/reading/console/character-map';
import { TIMESTAMP_MODES } from '#core/reading/console/timestamps';
import { ask } from '../api/client';
import { useSetup } from '../stores/setup';
import { rememberedRef } from '../stores/window-state';
import { useWorkbench } from '../stores/workbench';

const DEFAULT_HEIGHT_PX = 320;

const displaySchema = z.object({
  isHex: z.boolean(),
  timestamps: z.enum(TIMESTAMP_MODES),
  maps: z.array(z.enum(CHARACTER_MAP_NAMES)).default([]),
  hasLocalEcho: z.boolean().default(false),
});
export type TerminalDisplay = z.infer<typeof displaySchema>;

/** The console dock, and the main process's console as last reported. */
export const useConsole = defineStore('console', () => {
  const workbench = useWorkbench();
  const setup = useSetup();
  const isShown = rememberedRef('console-shown', z.boolean(), false);
  const heightPx = rememberedRef('console-height', z.number().positive(), DEFAULT_HEIGHT_PX);
  const display = rememberedRef<TerminalDisplay>('console-display', displaySchema, {
    isHex: false,
    timestamps: 'off',
    maps: [],
    hasLocalEcho: false,
  });

  const session = computed(() => workbench.state?.console.session ?? null);
  const saved = computed(() => workbench.state?.console.saved ?? []);
  const isOpen = computed(() => session.value !== null && session.value.status.state !== 'closed');
  const isConnected = computed(() => session.value?.status.state === 'connected');
  /** The side that shows the console's capture, if any does. */
  const side = computed(() => {
    const id = session.value?.capture.id;
    return SIDE_NAMES.find((name) => id !== undefined && workbench.sides[name]?.id === id);
  });

  /** A profile that only the workload names gives way to the default, if it has no U-Boot to try. */
  const simulatesDefault = computed(() => {
    const isChosen = setup.chosenProfileId || setup.profile.isEdited || workbench.connection.board;
    return !isChosen && setup.profile.checked.parsed?.console.ubootPrompt === null;
  });

  function toggle(): void {
    isShown.value = !isShown.value;
  }

  /** Makes a call whose answer does not matter, and shows a failure as a notice. */
  async function tell<Name extends CallName>(name: Name, params: CallParams<Name>): Promise<void> {
    await workbench.attempt(() => ask(name, params));
  }

  /** The run bar's profile, which names the prompts. */
  async function profileText(): Promise<string> {
    await setup.workload.loaded();
    await setup.profile.loaded();
    return setup.profile.text;
  }

  return {
    isShown,
    heightPx,
    display,
    session,
    saved,
    isOpen,
    isConnected,
    side,
    simulatesDefault,
    toggle,
    tell,
    profileText,
  };
});
