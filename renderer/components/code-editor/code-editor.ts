import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentOnInput, StreamLanguage } from '@codemirror/language';
import { json } from '@codemirror/legacy-modes/mode/javascript';
import { nextDiagnostic, previousDiagnostic } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { EditorState, type Extension } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { DocumentFormat } from '#core/formats/document-formats';
import { assistanceFor } from './assistance';
import { editorTheme } from './theme';
import { typingOver } from './typing-over';

/** Tab is not bound, so that it moves the focus on. Ctrl+Enter is the window's Run. */
const KEYS = [
  ...closeBracketsKeymap,
  ...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'),
  ...historyKeymap,
  ...searchKeymap,
  { key: 'F8', run: nextDiagnostic, shift: previousDiagnostic },
];

const EDITING: Extension = [
  lineNumbers(),
  EditorView.lineWrapping,
  history(),
  highlightActiveLine(),
  highlightSpecialChars(),
  // CodeMirror's newer JSON grammar has no comments, which our documents may hold.
  StreamLanguage.define({ ...json, tokenTable: { property: tags.propertyName } }),
  indentOnInput(),
  bracketMatching(),
  closeBrackets(),
  typingOver,
  keymap.of(KEYS),
  // A dropped file is opened by the window, and not pasted.
  EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
  editorTheme,
];

export interface CodeEditorOptions {
  format: DocumentFormat;
  label: string;
  text: string;
  onEdit: (text: string) => void;
}

export class CodeEditor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private text: string;

  constructor(host: HTMLElement, { format, label, text, onEdit }: CodeEditorOptions) {
    this.text = text;
    this.extensions = [
      EDITING,
      assistanceFor(format),
      EditorView.contentAttributes.of({ 'aria-label': label }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
        this.text = state.doc.toString();
        onEdit(this.text);
      }),
    ];
    // In a shadow root CodeMirror adopts its style sheets. Anywhere else it writes a style element,
    // which the content security policy forbids.
    const root = host.attachShadow({ mode: 'open' });
    this.view = new EditorView({ doc: text, extensions: this.extensions, root, parent: root });
  }

  /** Starts the history anew, so that Undo cannot bring back another document's text. */
  show(text: string): void {
    if (text === this.text) return;
    this.text = text;
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
  }

  /** Both count from 1. */
  goTo(lineNumber: number, column: number): void {
    const { doc } = this.view.state;
    const line = doc.line(Math.min(lineNumber, doc.lines));
    const anchor = Math.min(line.from + column - 1, line.to);
    const effects = EditorView.scrollIntoView(anchor, { y: 'center' });
    this.view.dispatch({ selection: { anchor }, effects });
    this.view.focus();
  }

  destroy(): void {
    this.view.destroy();
  }
}
