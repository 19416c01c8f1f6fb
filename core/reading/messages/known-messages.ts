import type { KnownMessage } from './known-message';
import { deviceMessages } from './known/devices';
import { graphicsMessages } from './known/graphics';
import { loaderMessages } from './known/loader';
import { memoryMessages } from './known/memory';
import { powerMessages } from './known/power';
import { programMessages } from './known/programs';
import { storageMessages } from './known/storage';

/** The first entry that matches a line takes it. To teach a message, add one under known/. */
export const KNOWN_MESSAGES: KnownMessage[] = [
  ...storageMessages,
  ...memoryMessages,
  ...powerMessages,
  ...graphicsMessages,
  ...deviceMessages,
  ...programMessages,
  ...loaderMessages,
];

/** The entry for a line, and the subjects that its sign picks out. */
export function findKnown(text: string): { known: KnownMessage; subjects: string[] } | undefined {
  for (const known of KNOWN_MESSAGES) {
    for (const sign of known.signs) {
      const match = typeof sign === 'string' ? text.includes(sign) && [] : sign.exec(text);
      if (match) return { known, subjects: match.slice(1).filter(Boolean) };
    }
  }
  return undefined;
}
