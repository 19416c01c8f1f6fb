<script setup lang="ts">
import { FitAddon } from '@xterm/addon-fit';
import { SearchAddon } from '@xterm/addon-search';
import { Terminal, type IMarker } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';
import { onMounted, onScopeDispose, ref, useTemplateRef, watch } from 'vue';
import { useSize } from '../components/use-size';
import { usePalette } from '../stores/palette';
import { confineOutput, openWithinPolicy } from './confine-terminal';
import { useConsole } from './console-store';
import { isDockKey } from './dock-key';
import { LineFinder } from './line-finder';
import { TerminalLink } from './terminal-link';
import TerminalSearch from './TerminalSearch.vue';
import { terminalTheme } from './terminal-theme';

const SCROLLBACK_LINES = 10_000;
/** WCAG's least for text. A board picks its colours for a black screen. */
const CONTRAST_RATIO = 4.5;

const store = useConsole();
const palette = usePalette();
const host = useTemplateRef('host');
const searchBox = useTemplateRef('searchBox');
const size = useSize(host);
const isSearching = ref(false);

const terminal = new Terminal({
  scrollback: SCROLLBACK_LINES,
  fontFamily: getComputedStyle(document.documentElement).getPropertyValue('--mono'),
  fontSize: 12,
  minimumContrastRatio: CONTRAST_RATIO,
  theme: terminalTheme(palette.colours),
  // For decorations.
  allowProposedApi: true,
  // Line noise is no error of the page's.
  logLevel: 'off',
});
const fit = new FitAddon();
const search = new SearchAddon();
const lines = new LineFinder(terminal);
const link = new TerminalLink(terminal, lines, store.display);
let mark: IMarker | undefined;

terminal.loadAddon(fit);
terminal.loadAddon(search);
confineOutput(terminal);
terminal.attachCustomKeyEventHandler((event) => !isDockKey(event) && !takesKey(event));

onMounted(() => openWithinPolicy(terminal, host.value!));
onScopeDispose(() => {
  link.close();
  terminal.dispose();
});
watch(size, () => size.heightPx > 0 && fit.fit());
watch(
  () => palette.colours,
  (colours) => (terminal.options.theme = terminalTheme(colours)),
);
watch(
  () => ({ ...store.display }),
  (display) => link.setDisplay(display),
);

/** As in other terminals, Ctrl+Shift copies, pastes and finds. No board can tell those keys apart. */
function takesKey(event: KeyboardEvent): boolean {
  if (!event.metaKey && !(event.ctrlKey && event.shiftKey)) return false;
  const key = event.key.toUpperCase();
  const action = { C: copy, F: find }[key];
  if (action && event.type === 'keydown') {
    event.preventDefault();
    action();
  }
  return action !== undefined || key === 'V';
}

function copy(): void {
  if (terminal.hasSelection()) void navigator.clipboard.writeText(terminal.getSelection());
}

function paste({ clipboardData }: ClipboardEvent): void {
  const pasted = clipboardData?.getData('text/plain').replace(/\r?\n/g, '\r');
  if (!pasted) return;
  const text = link.outgoing(pasted);
  const bracketed = `\x1b[200~${text.replaceAll('\x1b', '')}\x1b[201~`;
  terminal.scrollToBottom();
  void store.tell('pasteToConsole', { text: terminal.modes.bracketedPasteMode ? bracketed : text });
}

function find(): void {
  isSearching.value = true;
  searchBox.value?.focus();
}

function endSearch(): void {
  isSearching.value = false;
  terminal.focus();
}

/** Scrolls to a line of the console and marks it. False if the terminal does not hold it. */
function reveal(line: number, text: string): boolean {
  const buffer = terminal.buffer.active;
  const found = buffer.type === 'normal' && !store.display.isHex && lines.find(line, text);
  if (!found) return false;
  mark?.dispose();
  mark = terminal.registerMarker(found.row - buffer.baseY - buffer.cursorY);
  terminal
    .registerDecoration({ marker: mark, width: terminal.cols, height: found.rowCount })
    ?.onRender((element) => element.classList.add('marked-line'));
  terminal.scrollToLine(Math.max(0, found.row - Math.floor(terminal.rows / 3)));
  return true;
}

/** A serial line cannot tell the board how large the terminal is. */
function typeSize(): void {
  link.type(`stty rows ${terminal.rows} cols ${terminal.cols}\r`);
}

defineExpose({ reveal, find, typeSize, focus: () => terminal.focus() });
</script>

<template>
  <div class="pane">
    <div
      ref="host"
      class="host"
      role="group"
      aria-label="Terminal"
      @paste.capture.stop.prevent="paste"
    />
    <TerminalSearch v-if="isSearching" ref="searchBox" :search="search" @close="endSearch" />
  </div>
</template>

<style scoped>
.pane {
  position: relative;
  isolation: isolate;
}
.host {
  position: absolute;
  inset: 4px 0 2px 10px;
  overflow: hidden;
}
.host :deep(.xterm-viewport) {
  overflow: hidden;
  background: none;
}
.host :deep(.marked-line) {
  background: color-mix(in srgb, var(--warning) 22%, transparent);
  pointer-events: none;
}
</style>
