import { z } from 'zod';
import { JsonDocument } from '../base/text/json-document';
import { formatVersion } from '../base/text/schema-fields';

export const SEQUENCE_VERSION = 1;
const DEFAULT_TIMEOUT_MS = 60_000;
const MAX_DELAY_MS = 24 * 60 * 60 * 1000;

const milliseconds = z.number().int().positive().max(MAX_DELAY_MS);
const timeoutMs = milliseconds.default(DEFAULT_TIMEOUT_MS);
const oneLine = z
  .string()
  .min(1)
  .regex(/^\P{Cc}*$/u, 'must be one line with no control characters; "send" takes any text');

const commandFields = {
  command: oneLine,
  /** Text to wait for instead of the prompt, for a command that does not return. */
  until: z.string().min(1).optional(),
  /** Texts that mean that the command failed. */
  failOn: z.array(z.string().min(1)).default([]),
  timeoutMs,
};

const stepSchema = z.discriminatedUnion('op', [
  z.strictObject({ op: z.literal('autoboot.stop'), key: z.string().min(1).optional(), timeoutMs }),
  z.strictObject({ op: z.literal('uboot'), ...commandFields }),
  z.strictObject({ op: z.literal('login'), user: oneLine.default('root') }),
  z.strictObject({ op: z.literal('shell'), ...commandFields }),
  z.strictObject({ op: z.literal('send'), text: z.string().min(1) }),
  z.strictObject({ op: z.literal('expect'), text: z.string().min(1), timeoutMs }),
  z.strictObject({ op: z.literal('wait'), ms: milliseconds }),
  z.strictObject({ op: z.literal('break') }),
  z.strictObject({
    op: z.literal('lines.set'),
    dtr: z.boolean().optional(),
    rts: z.boolean().optional(),
  }),
]);

export const sequenceSchema = z.strictObject({
  version: formatVersion(SEQUENCE_VERSION),
  name: z.string().optional(),
  description: z.string().optional(),
  steps: z.array(stepSchema).min(1, 'a sequence needs at least one step'),
});

export type Sequence = z.output<typeof sequenceSchema>;
export type SequenceStep = Sequence['steps'][number];

/** @throws UserError with the file, line, column, field and cause. */
export function parseSequence(text: string, fileName = 'sequence'): Sequence {
  return new JsonDocument(text, fileName).validate(sequenceSchema);
}

export function describeSequenceStep(step: SequenceStep): string {
  switch (step.op) {
    case 'autoboot.stop':
      return 'stop autoboot';
    case 'uboot':
    case 'shell':
      return step.command;
    case 'login':
      return `log in as ${step.user}`;
    case 'send':
      // The text is left out, as it may be a password.
      return 'send text';
    case 'expect':
      return `wait for ${JSON.stringify(step.text)}`;
    case 'wait':
      return `wait ${step.ms} ms`;
    case 'break':
      return 'send a break';
    case 'lines.set':
      return 'set DTR and RTS';
  }
}
