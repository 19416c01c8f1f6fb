/** What XML cannot hold even escaped, and the controls that reorder the text around them. */
const FORBIDDEN = /[^\P{Cc}\t\n\r]|[\p{Cs}\p{Bidi_Control}\uFFFE\uFFFF]/gu;

/** Makes any text safe between tags and inside quoted attributes, in HTML and XML alike. */
export function escapeMarkup(text: string): string {
  return text
    .replace(FORBIDDEN, '\uFFFD')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
