import { z } from 'zod';
import { overridesSchema } from '../../formats/profile/overrides';
import { savedTargetSchema } from '../../formats/settings';
import { MIN_KEEP_US } from '../../formats/soak';
import { call } from './define';
import { sideName } from './state';

export const connectRequest = savedTargetSchema.extend({
  password: z.string().optional(),
  passphrase: z.string().optional(),
  acceptNewHostKey: z.boolean().optional(),
  /** The user has confirmed that the board was reflashed. */
  replaceHostKey: z.boolean().optional(),
  /** The one host key, new or changed, that the user has seen and confirmed. */
  trustFingerprint: z.string().optional(),
});
export type ConnectRequest = z.infer<typeof connectRequest>;

/** Documents travel as text, so that an edit can be run before it is saved. */
export const runRequest = z.object({
  workloadText: z.string(),
  /** Left out: the connected board's profile, or else the one that the workload names. */
  profileText: z.string().optional(),
  overrides: overridesSchema.default({}),
  seed: z.number().int().default(1),
  /** Only simulate, into this side. Left out, a connected board runs it too. */
  side: sideName.optional(),
  /** The user has confirmed that the workload may make the board's GPU fault. */
  allowFaults: z.boolean().optional(),
});
export type RunRequest = z.infer<typeof runRequest>;

export const recordRequest = z.object({
  command: z.string().optional(),
  until: z.literal('failure').optional(),
});

/** Runs answer once they have begun. The state tells how they go on. */
export const runCalls = {
  connect: call(connectRequest.shape).returns(),
  disconnect: call({}).returns(),
  forgetTarget: call({ address: z.string() }).returns(),
  /** The connected board's profile, as JSON. */
  readBoardProfile: call({}).returns<string>(),

  run: call(runRequest.shape).returns(),
  record: call({
    ...recordRequest.shape,
    keepUs: z.number().min(MIN_KEEP_US).optional(),
  }).returns(),
  stop: call({}).returns(),
};
