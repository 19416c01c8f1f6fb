import type { ISearchOptions } from '@xterm/addon-search';
import type { ITheme } from '@xterm/xterm';
import { translucent, type Colours } from '../stores/palette';

/** The other ANSI colours are xterm's own, which it adjusts for contrast. */
export function terminalTheme(colours: Colours): ITheme {
  return {
    background: colours.surface,
    foreground: colours.text,
    cursor: colours.text,
    cursorAccent: colours.surface,
    selectionBackground: translucent(colours.baseline, 0.4),
    red: colours.error,
    green: colours.good,
    yellow: colours.warning,
  };
}

export function searchColours(colours: Colours): ISearchOptions['decorations'] {
  return {
    matchBackground: colours.border,
    matchOverviewRuler: colours.muted,
    activeMatchBorder: colours.warning,
    activeMatchColorOverviewRuler: colours.warning,
  };
}
