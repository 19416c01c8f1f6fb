/** The lines that a code editor has drawn, which for a short document is all of them. */
export async function editorText(field) {
  return (await field.locator('.cm-line').allTextContents()).join('\n');
}

/** Replaces a code editor's text. Playwright's `fill` selects only the lines that are drawn. */
export async function fillEditor(field, text) {
  await field.press('ControlOrMeta+a');
  await field.page().keyboard.insertText(text);
}
