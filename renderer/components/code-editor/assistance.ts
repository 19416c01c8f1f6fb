import {
  autocompletion,
  snippet,
  startCompletion,
  type Completion,
  type CompletionSource,
} from '@codemirror/autocomplete';
import { linter, lintGutter, type Diagnostic } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { hoverTooltip, type EditorView } from '@codemirror/view';
import { messageOf } from '#core/base/errors';
import { DocumentError } from '#core/base/text/json-document';
import { DOCUMENT_FORMATS, type DocumentFormat } from '#core/formats/document-formats';
import { BLANK, completeAt, type Suggestion } from '#core/presentation/editing/completion';
import { helpAt } from '#core/presentation/editing/field-help';

const LINT_DELAY_MS = 300;

/** Errors in place, completion and help, all from the format's own schema and parser. */
export function assistanceFor(format: DocumentFormat): Extension {
  return [
    linter((view) => findProblems(format, view), { delay: LINT_DELAY_MS }),
    lintGutter(),
    autocompletion({ override: [completionSource(format)], icons: false, interactionDelay: 0 }),
    helpOnHover(format),
  ];
}

function findProblems(format: DocumentFormat, { state }: EditorView): Diagnostic[] {
  try {
    DOCUMENT_FORMATS[format].parse(state.doc.toString());
    return [];
  } catch (error) {
    if (!(error instanceof DocumentError)) {
      return [{ from: 0, to: 0, severity: 'error', message: messageOf(error) }];
    }
    return error.problems.map(({ offset, length, message }) => {
      // A fault in a long object or list marks only its first line.
      const to = Math.min(offset + length, state.doc.lineAt(offset).to);
      return { from: offset, to, severity: 'error', message };
    });
  }
}

function completionSource(format: DocumentFormat): CompletionSource {
  return ({ state, pos, explicit }) => {
    const completion = completeAt(format, state.doc.toString(), pos);
    if (!completion) return null;
    const { from, to, suggestions } = completion;
    // Unasked, the list opens only within a word, so that Enter after a comma stays a new line.
    const typed = state.sliceDoc(from, pos);
    if (!explicit && (!typed || /^".*"$/.test(typed))) return null;
    return {
      from: typed.startsWith('"') ? from + 1 : from,
      options: suggestions.map((suggestion) => optionFor(suggestion, from, to)),
    };
  };
}

function optionFor(suggestion: Suggestion, from: number, to: number): Completion {
  const { label, template, isRequired, description } = suggestion;
  const escaped = template.split(BLANK).map((part) => part.replace(/[{}]/g, '\\$&'));
  return {
    label,
    detail: isRequired ? 'required' : undefined,
    boost: isRequired ? 1 : 0,
    info: description,
    apply(view, option) {
      snippet(escaped.join(BLANK))(view, option, from, to);
      if (template.includes(BLANK)) startCompletion(view);
    },
  };
}

function helpOnHover(format: DocumentFormat): Extension {
  return hoverTooltip(({ state }, pos) => {
    const lines = helpAt(format, state.doc.toString(), pos);
    if (!lines.length) return null;
    const dom = document.createElement('div');
    dom.className = 'field-help';
    dom.textContent = lines.join('\n');
    return { pos, above: true, create: () => ({ dom }) };
  });
}
