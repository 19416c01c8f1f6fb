import { onScopeDispose } from 'vue';
import { ask } from '../api/client';
import { pickFiles } from '../components/pick-files';
import { useConsole } from '../console/console-store';
import { DOCK_KEYS, isDockKey } from '../console/dock-key';
import { useNavigation } from '../stores/navigation';
import { useSetup } from '../stores/setup';
import { useTimeline } from '../stores/timeline';
import { useWorkbench } from '../stores/workbench';
import { VIEWS } from '../views/views';
import { useOpenFiles } from '../stores/open-files';

const ZOOM_FACTOR = 1.5;
const PAN_SHARE = 0.2;

export interface Shortcut {
  keys: string;
  does: string;
  action: () => unknown;
}

function keysOf(event: KeyboardEvent): string {
  if (isDockKey(event)) return DOCK_KEYS;
  const { key, ctrlKey, metaKey } = event;
  const name = key.length === 1 ? key.toUpperCase() : key;
  return ctrlKey || metaKey ? `Ctrl+${name}` : name;
}

/** Listens for the window's keys, and returns them for the help. */
export function useShortcuts(showHelp: () => void): Shortcut[] {
  const workbench = useWorkbench();
  const timeline = useTimeline();
  const navigation = useNavigation();
  const setup = useSetup();
  const dock = useConsole();
  const openFiles = useOpenFiles();

  function stepView(by: number): void {
    const index = VIEWS.findIndex(({ id }) => id === navigation.viewId);
    navigation.viewId = VIEWS.at((index + by) % VIEWS.length)!.id;
  }

  const shortcuts: Shortcut[] = [
    { keys: 'Ctrl+Enter', does: 'Run', action: () => setup.run() },
    { keys: 'Ctrl+.', does: 'Stop', action: () => workbench.attempt(() => ask('stop', {})) },
    {
      keys: 'Ctrl+O',
      does: 'Open a file',
      action: async () => openFiles(await pickFiles(), 'left'),
    },
    { keys: DOCK_KEYS, does: 'Show or hide the console', action: dock.toggle },
    { keys: '[', does: 'Previous view', action: () => stepView(-1) },
    { keys: ']', does: 'Next view', action: () => stepView(1) },
    { keys: 'W', does: 'Zoom in', action: () => timeline.zoomBy(ZOOM_FACTOR) },
    { keys: 'S', does: 'Zoom out', action: () => timeline.zoomBy(1 / ZOOM_FACTOR) },
    { keys: 'A', does: 'Pan to earlier', action: () => timeline.panBy(-PAN_SHARE) },
    { keys: 'D', does: 'Pan to later', action: () => timeline.panBy(PAN_SHARE) },
    { keys: '0', does: 'Show the whole run', action: () => timeline.reset() },
    {
      keys: 'O',
      does: 'Overlay the two sides',
      action: () => (timeline.isOverlaid = !timeline.isOverlaid),
    },
    { keys: '?', does: 'This list', action: showHelp },
  ];

  function onKey(event: KeyboardEvent): void {
    // Keys with Ctrl+Shift belong to the desktop menu.
    if (event.ctrlKey && event.shiftKey) return;
    const keys = keysOf(event);
    const target = event.target as Element;
    // In the terminal, keys are the board's.
    if (target.closest('.xterm') && keys !== DOCK_KEYS) return;
    const isTyping = target.closest(
      '.code-field, textarea, select, input:not([type=range], [type=checkbox])',
    );
    if (event.defaultPrevented || event.altKey || (isTyping && !keys.startsWith('Ctrl+'))) return;
    const shortcut = shortcuts.find((one) => one.keys === keys);
    if (!shortcut) return;
    event.preventDefault();
    shortcut.action();
  }

  addEventListener('keydown', onKey);
  onScopeDispose(() => removeEventListener('keydown', onKey));
  return shortcuts;
}
