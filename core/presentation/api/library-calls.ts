import { z } from 'zod';
import { themeSchema } from '../../formats/settings';
import { call } from './define';

export const documentKind = z.enum(['workload', 'profile']);
export type DocumentKind = z.infer<typeof documentKind>;

export interface LibraryEntry {
  id: string;
  name: string;
  description?: string;
  /** The document ships with the workbench. Saving under its id makes a copy that replaces it. */
  builtIn: boolean;
  /** Why it cannot be used as it stands. */
  problem?: string;
}

/** A file name without its ending, which can never leave its folder. */
export const documentId = z
  .string()
  .regex(/^\w[\w.-]{0,99}$/, 'use letters, digits, ".", "_" and "-"');

const document = { kind: documentKind, id: documentId };

export const libraryCalls = {
  listLibrary: call({ kind: documentKind }).returns<LibraryEntry[]>(),
  readDocument: call(document).returns<string>(),
  saveDocument: call({ ...document, text: z.string() }).returns(),
  /** Copies a file into the library, and answers with its id there. */
  importDocument: call({ kind: documentKind, path: z.string() }).returns<string>(),
  deleteDocument: call(document).returns(),
  setTheme: call({ theme: themeSchema }).returns(),
  dismissNotices: call({}).returns(),
};
