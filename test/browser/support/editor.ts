/** The lines that a code editor has drawn, which for a short document is all of them. */
export async function editorText(field) {
  return (await field.locator('.cm-line').allTextContents()).join('\n');
}
