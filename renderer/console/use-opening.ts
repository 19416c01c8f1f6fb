import { shallowRef, watch } from 'vue';
import type { SavedConsole } from '#core/formats/settings';
import { ask } from '../api/client';
import { useSetup } from '../stores/setup';
import { useConsole } from './console-store';

/** Opens consoles, and keeps the reason why the last attempt failed. */
export function useOpening() {
  const store = useConsole();
  const setup = useSetup();
  const failure = shallowRef<unknown>(null);
  let wanted: SavedConsole;

  async function attempt(waitForPort: boolean): Promise<void> {
    failure.value = null;
    try {
      const simulation = wanted.address === 'sim' ? await setup.simulation() : null;
      if (store.simulatesDefault) delete simulation?.profileText;
      await ask('openConsole', { ...wanted, ...simulation, waitForPort });
    } catch (error) {
      failure.value = error;
    }
  }

  watch([() => store.session?.capture.id, () => store.isOpen], () => (failure.value = null));

  return {
    failure,
    open(choice: SavedConsole): Promise<void> {
      wanted = choice;
      return attempt(false);
    },
    waitForPort: () => attempt(true),
  };
}
