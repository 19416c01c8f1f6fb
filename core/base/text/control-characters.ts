/**
 * What can steer a terminal or reorder the text around it: the C0 and C1 controls other than tab
 * and line feed, the bidirectional controls, and Unicode's line and paragraph separators.
 */
const CONTROLS = /[^\P{Cc}\t\n]|[\p{Bidi_Control}\u2028\u2029]/gu;

/** Puts a visible mark in the place of each. */
export function replaceControls(text: string): string {
  return text.replace(CONTROLS, '\uFFFD');
}

/** For the result of JSON.stringify, which escapes only C0. The value that it holds stays the same. */
export function escapeControlsInJson(json: string): string {
  return json.replace(CONTROLS, (control) => {
    return `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}
