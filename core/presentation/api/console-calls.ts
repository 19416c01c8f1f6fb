import { z } from 'zod';
import { chosenLineSettingsSchema, modemLinesSchema } from '../../formats/line-settings';
import type { BootReport } from '../../analysis/boot-test/report';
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

const playRequest = z.object({
  text: z.string(),
  profileText,
  password: z.string().optional(),
  /** Values for the sequence's variables. */
  variables: z.record(z.string(), z.string()).optional(),
  /** Where its files are looked for, and its host commands run. */
  folder: z.string().optional(),
  /** The host commands that the user was shown and agreed to, word for word. */
  allowedHostCommands: z.array(z.string()).optional(),
});
export type PlayRequest = z.infer<typeof playRequest>;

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

  // These calls return as soon as the task has begun. Its progress is in the state.
  pasteToConsole: call({ text: z.string() }).returns(),
  stopAutoboot: call({ profileText }).returns(),
  playSequence: call(playRequest.shape).returns(),
  /** `resetCommand` is one that the user typed, and runs on this computer. */
  boot: call({
    ...playRequest.shape,
    resetCommand: z.string().optional(),
    repeat: z.int().positive().optional(),
  }).returns(),
  /** `isUpload` has the copy that the upload route made removed, once it has been read. */
  sendByYmodem: call({ path: z.string(), isUpload: z.boolean().optional() }).returns(),
  /** Cancels the task under way, or dismisses the last one's outcome. */
  cancelConsoleTask: call({}).returns(),
  /** The report of this console's latest boot test, so far. */
  readBootReport: call({}).returns<BootReport | null>(),

  listShippedSequences: call({}).returns<SavedSequence[]>(),
  listSequences: call({}).returns<SavedSequence[]>(),
  saveSequence: call({ id: documentId, text: z.string() }).returns(),
  deleteSequence: call({ id: documentId }).returns(),
};
