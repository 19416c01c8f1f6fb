import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const tint = (colour: string, percent: number) =>
  `color-mix(in srgb, var(${colour}) ${percent}%, transparent)`;
const CONTROL = {
  border: '1px solid var(--border)',
  borderRadius: 'var(--radius)',
  background: 'var(--surface)',
  color: 'inherit',
  fontSize: 'inherit',
};

/** Every colour is one of the window's variables, so the editor follows its theme. */
const layout = EditorView.theme({
  '&': { height: '100%', background: 'var(--surface)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { font: '11.5px/18px var(--mono)', fontVariantLigatures: 'none' },
  '.cm-content': { caretColor: 'var(--text)' },
  '.cm-gutters': { border: 'none', background: 'var(--surface)', color: 'var(--muted)' },
  '.cm-lineNumbers .cm-gutterElement': { minWidth: '36px' },
  '.cm-activeLine': { background: 'none' },
  '&.cm-focused .cm-activeLine': { background: tint('--muted', 10) },
  '&.cm-focused .cm-matchingBracket, .cm-snippetField': { background: tint('--muted', 30) },
  '.cm-specialChar': { color: 'var(--error)' },
  '.cm-searchMatch': { background: tint('--warning', 25) },
  '.cm-searchMatch-selected': { background: tint('--warning', 55) },

  '.cm-lintRange-error': {
    backgroundImage: 'none',
    background: tint('--error', 10),
    textDecoration: 'underline wavy var(--error)',
    textUnderlineOffset: '3px',
  },
  '.cm-lintPoint:after': { borderBottomColor: 'var(--error)' },
  '.cm-lint-marker': { width: '7px', height: '7px', margin: '3px 0' },
  '.cm-lint-marker-error': { content: 'normal', borderRadius: '50%', background: 'var(--error)' },
  '.cm-diagnostic-error': { borderLeft: '3px solid var(--error)' },

  '.cm-tooltip': { ...CONTROL, boxShadow: '0 4px 14px #0003' },
  '.cm-tooltip-hover, .cm-tooltip-lint': { maxWidth: '460px' },
  '.field-help': { padding: '4px 8px', whiteSpace: 'pre-line' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { font: '11.5px var(--mono)', maxHeight: '220px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '3px 8px' },
  '.cm-tooltip-autocomplete ul li[aria-selected]': {
    background: 'var(--text)',
    color: 'var(--surface)',
  },
  '.cm-completionDetail': { opacity: '0.7' },

  '.cm-panels': { background: 'var(--sunken)', color: 'inherit' },
  '.cm-panels-bottom': { borderTop: '1px solid var(--border)' },
  '.cm-panel.cm-search [name=close]': { color: 'inherit' },
  '.cm-button, .cm-textfield': CONTROL,
});

/** Blue and orange mean live and simulated, so the text uses neither. */
const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--muted)' },
  { tag: [tags.number, tags.atom, tags.bool, tags.null], color: 'var(--good)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]);

export const editorTheme = [layout, syntaxHighlighting(colours)];
