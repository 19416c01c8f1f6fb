import { onScopeDispose } from 'vue';
import { pickFiles } from '../components/pick-files';
import { useConsole } from '../console/console-store';
import { DOCK_KEYS, isDockKey } from '../console/dock-key';
import { useSetup } from '../stores/setup';
import { useTimeline } from '../stores/timeline';
import { useWorkbench } from '../stores/workbench';
import { useOpenFiles } from '../stores/open-files';
import { useRail } from './rail-store';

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
  const rail = useRail();
  const setup = useSetup();
  const dock = useConsole();
  const openFiles = useOpenFiles();

  const shortcuts: Shortcut[] = [
    {
      keys: 'Ctrl+Enter',
      does: 'Run, or first show what would be run',
      action: () => (setup.isShown ? setup.run() : setup.show()),
    },
    { keys: 'Ctrl+.', does: 'Stop', action: workbench.stop },
    {
      keys: 'Ctrl+O',
      does: 'Open a file',
      action: async () => openFiles(await pickFiles(), 'left'),
    },
    { keys: DOCK_KEYS, does: 'Show or hide the console', action: dock.toggle },
    { keys: '[', does: 'Previous view', action: () => rail.step(-1) },
    { keys: ']', does: 'Next view', action: () => rail.step(1) },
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
    if (document.querySelector('dialog[open]')) return;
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
