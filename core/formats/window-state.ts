import { z } from 'zod';
import { formatVersion } from '../base/text/schema-fields';

const WINDOW_STATE_VERSION = 1;

/** What the window finds again at its next start. */
export const windowStateSchema = z.looseObject({
  version: formatVersion(WINDOW_STATE_VERSION),
  /** The view, the profile, the dock and the like. The window checks each as it reads it. */
  choices: z.record(z.string(), z.unknown()).default({}),
  /** The text of unsaved documents, by kind and id: "workload/leak". */
  drafts: z.record(z.string(), z.string()).default({}),
});

export type WindowState = z.output<typeof windowStateSchema>;
