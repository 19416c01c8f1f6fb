import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { Origin } from '#core/formats/capture/header';
import { useWorkbench } from './workbench';

export const HOLDER_COLOURS = ([0, 1, 2, 3, 4, 5, 6] as const).map((n) => `holder-${n}` as const);

const COLOUR_NAMES = [
  'surface',
  'sunken',
  'border',
  'grid',
  'text',
  'muted',
  'live',
  'simulated',
  'baseline',
  'good',
  'warning',
  'error',
  ...HOLDER_COLOURS,
] as const;

export type Colours = Record<(typeof COLOUR_NAMES)[number], string>;

function readColours(): Colours {
  const style = getComputedStyle(document.documentElement);
  const entries = COLOUR_NAMES.map((name) => [
    name,
    sixDigits(style.getPropertyValue(`--${name}`).trim()),
  ]);
  return Object.fromEntries(entries);
}

/** The build shortens "#ffffff" to "#fff", to which no opacity could be appended. */
function sixDigits(colour: string): string {
  return colour.replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3');
}

export function translucent(colour: string, opacity: number): string {
  return (
    colour +
    Math.round(opacity * 255)
      .toString(16)
      .padStart(2, '0')
  );
}

/** Applies the theme, and gives canvases the colours that the style sheet defines. */
export const usePalette = defineStore('palette', () => {
  const workbench = useWorkbench();
  const darkQuery = matchMedia('(prefers-color-scheme: dark)');
  const systemIsDark = ref(darkQuery.matches);
  darkQuery.addEventListener('change', ({ matches }) => (systemIsDark.value = matches));

  const isDark = computed(() => {
    const theme = workbench.state?.theme ?? 'system';
    return theme === 'system' ? systemIsDark.value : theme === 'dark';
  });

  const colours = shallowRef(readColours());
  watch(
    isDark,
    () => {
      document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light';
      colours.value = readColours();
    },
    { immediate: true },
  );

  function ofOrigin(origin: Origin | undefined): string {
    return origin === 'simulated' ? colours.value.simulated : colours.value.live;
  }

  const ofSide = computed<Record<SideName, string>>((before) => {
    const { left, right } = workbench.sides;
    const areAlike = left && right && ofOrigin(left.origin) === ofOrigin(right.origin);
    const next = {
      left: areAlike ? colours.value.baseline : ofOrigin(left?.origin),
      right: ofOrigin(right?.origin),
    };
    return before?.left === next.left && before.right === next.right ? before : next;
  });

  /** A twin's side has lanes for the run times that it could not predict, which are the board's. */
  function ofLane(side: SideName, isBoards: boolean): string {
    return isBoards ? colours.value.live : ofSide.value[side];
  }

  return { isDark, colours, ofOrigin, ofSide, ofLane };
});
