/** Addresses, counts, times and hashes differ from one printing of a message to the next. */
const NUMBER = /(?:\b[\da-f]{2} ){3,}[\da-f]{2}\b|\b0x[\da-f]+\b|\b[\da-f]{4,}\b|\d+(?:\.\d+)?/gi;
/** These numbers say which device, or which error: "13400000.codec", "mmc1:", "error -22". */
const TELLING_NUMBER = /(\b[\da-f]{7,8}\.[a-z][\w-]*|\b[a-z]{2,}\d{1,2}(?=:)|(?<=[ (=])-\d{1,3}\b)/;

/** "mmc1: card at address 59b4 after 12 ms" → "mmc1: card at address # after # ms" */
export function shapeOf(text: string): string {
  const parts = text.split(TELLING_NUMBER);
  const masked = parts.map((part, index) => (index % 2 ? part : part.replace(NUMBER, '#')));
  return masked.join('').replace(/\s+/g, ' ');
}
