import type { IFunctionIdentifier, Terminal } from '@xterm/xterm';

const OSC_HYPERLINK = 8;
const OSC_CLIPBOARD = 52;
/** Repeat, scroll, insert, delete and tab: xterm loops as often as their parameter says. */
const COUNTED_SEQUENCES: IFunctionIdentifier[] = [...'bSTLMIZ^'].map((final) => ({ final }));
const MAX_COUNT = 1000;

/** What a board prints may draw in the terminal, and do nothing else. */
export function confineOutput({ parser }: Terminal): void {
  for (const code of [OSC_HYPERLINK, OSC_CLIPBOARD]) parser.registerOscHandler(code, () => true);
  for (const sequence of COUNTED_SEQUENCES) {
    parser.registerCsiHandler(sequence, ([count]) => Number(count) > MAX_COUNT);
  }
}

/**
 * Opens a terminal under a content security policy that forbids inline styles. xterm writes style
 * elements, and style attributes on spans, and has no option for either. Both go to the CSSOM here.
 * https://github.com/xtermjs/xterm.js/issues/4445
 */
export function openWithinPolicy(terminal: Terminal, parent: HTMLElement): void {
  HTMLSpanElement.prototype.setAttribute = setAttribute;
  // xterm creates all of its style elements during `open`.
  Object.defineProperty(document, 'createElement', { value: createElement, configurable: true });
  try {
    terminal.open(parent);
  } finally {
    Reflect.deleteProperty(document, 'createElement');
  }
}

function setAttribute(this: HTMLElement, name: string, value: string): void {
  if (name === 'style') this.style.cssText = value;
  else Element.prototype.setAttribute.call(this, name, value);
}

function createElement(tag: string): HTMLElement {
  if (tag !== 'style') return Document.prototype.createElement.call(document, tag);
  const sheet = new CSSStyleSheet();
  document.adoptedStyleSheets.push(sheet);
  return Object.defineProperty(createElement('template'), 'textContent', {
    set: (rules: string) => sheet.replaceSync(rules),
  });
}
