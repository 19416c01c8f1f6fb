import { z } from 'zod';
import { chosenLineSettingsSchema, modemLinesSchema } from '../../formats/line-settings';
import type { Port } from '../../reading/console/status';
import { call } from './define';
import { documentId } from './library-calls';
import { runRequest } from './run-calls';
import type { SideName } from './state';

export const openConsoleRequest = runRequest
  .pick({ profileText: true, overrides: true, seed: true })
  .extend({
    /** A port's path, tcp://host:port, or "sim", which boots the profile given. */
    address: z.string().trim().min(1),
    /** Only what the user chose. Left out: what they chose for this address last time. */
    settings: chosenLineSettingsSchema.optional(),
    waitForPort: z.boolean().optional(),
  });
export type OpenConsoleRequest = z.infer<typeof openConsoleRequest>;

export interface SavedSequence {
  id: string;
  text: string;
}

/** The profile whose prompts to expect. */
const { profileText } = runRequest.shape;

/** The board's bytes and the user's keys go over a socket of their own: see console/stream.ts. */
export const consoleCalls = {
  listPorts: call({}).returns<Port[]>(),
  openConsole: call(openConsoleRequest.shape).returns(),
  closeConsole: call({}).returns(),
  clearConsole: call({}).returns(),
  /** Puts the console's capture on the left, unless a side has it already. Answers with the side. */
  showConsoleCapture: call({}).returns<SideName>(),
  setLineSettings: call({ settings: chosenLineSettingsSchema }).returns(),
  setModemLines: call(modemLinesSchema.partial().shape).returns(),
  sendBreak: call({}).returns(),
  setConsoleLogging: call({ isOn: z.boolean() }).returns(),

  // These answer once they have begun. The state tells how they go on.
  pasteToConsole: call({ text: z.string() }).returns(),
  stopAutoboot: call({ profileText }).returns(),
  playSequence: call({ text: z.string(), profileText, password: z.string().optional() }).returns(),
  /** Cancels the task under way, or dismisses the last one's outcome. */
  cancelConsoleTask: call({}).returns(),

  listSequences: call({}).returns<SavedSequence[]>(),
  saveSequence: call({ id: documentId, text: z.string() }).returns(),
  deleteSequence: call({ id: documentId }).returns(),
};
