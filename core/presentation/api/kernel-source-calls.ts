import { z } from 'zod';
import type {
  LineSource,
  SourceExcerpt,
  SourcePlace,
} from '../../analysis/kernel-source/source-place';
import { call } from './define';

export interface LocatedLine extends LineSource {
  places: (SourcePlace & { excerpt: SourceExcerpt })[];
  treeVersion: string;
}

export const kernelSourceCalls = {
  /** The folder of the user's kernel tree, or null. */
  getKernelTree: call({}).returns<string | null>(),
  /** Refuses a folder that holds no kernel. */
  setKernelTree: call({ folder: z.string().nullable() }).returns(),
  /** Takes a log line without its timestamp. The first call indexes the tree, with progress. */
  locateLine: call({ text: z.string() }).returns<LocatedLine>(),
};
