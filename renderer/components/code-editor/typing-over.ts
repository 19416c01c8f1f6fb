import { EditorView } from '@codemirror/view';

/**
 * Replaces a selection with typed text, which CodeMirror would leave to the browser. Chromium gives
 * the new text the look of the old as an inline style, and that breaches the content security policy.
 */
export const typingOver = EditorView.domEventHandlers({
  beforeinput({ inputType, data: text }, view) {
    // Only Chromium's shadow roots have a selection of their own.
    const selection = (view.root as Partial<Document>).getSelection?.();
    if (inputType !== 'insertText' || !text || selection?.type !== 'Range') return false;

    // The page can know of a new selection before the state does.
    const range = selection.getRangeAt(0);
    const anchor = view.posAtDOM(range.startContainer, range.startOffset);
    const head = view.posAtDOM(range.endContainer, range.endOffset);
    view.dispatch({ selection: { anchor, head } });

    const { from, to } = view.state.selection.main;
    const typed = () =>
      view.state.update(view.state.replaceSelection(text), {
        userEvent: 'input.type',
        scrollIntoView: true,
      });
    // One of these puts brackets or quotes around the selection.
    const handlers = view.state.facet(EditorView.inputHandler);
    if (!handlers.some((handle) => handle(view, from, to, text, typed))) view.dispatch(typed());
    return true;
  },
});
