import { z } from 'zod';
import { UserError } from '../base/errors';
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

/** What the user agrees to must be all that runs, so nothing in it may be invisible. */
const visibleLine = oneLine.regex(/^[^\p{Cf}\p{Zl}\p{Zp}]*$/u, 'must have no invisible characters');

const ADDRESS_FORMS = 'expected an address such as "0x42000000" or "${kernel_addr_r}"';
const address = z.preprocess(
  (value) => (typeof value === 'number' ? `0x${value.toString(16)}` : value),
  z.string().regex(/^(?:(?:0[xX])?[\da-fA-F]{1,16}|\$\w+|\$\{\w+\})$/, ADDRESS_FORMS),
);

const commandFields = {
  command: oneLine,
  until: z
    .string()
    .min(1)
    .optional()
    .describe('Text to wait for instead of the prompt, for a command that does not return.'),
  failOn: z
    .array(z.string().min(1))
    .default([])
    .describe('Texts that mean that the command failed.'),
  mayFail: z.boolean().optional().describe('Go on whatever the exit status of the command.'),
  timeoutMs,
};

const stepSchema = z.discriminatedUnion('op', [
  z.strictObject({ op: z.literal('autoboot.stop'), key: z.string().min(1).optional(), timeoutMs }),
  z.strictObject({ op: z.literal('uboot'), ...commandFields }),
  z.strictObject({
    op: z.literal('uboot.load'),
    file: oneLine.describe('Looked for in the working folder, and then beside the sequence.'),
    address,
    via: z.enum(['ymodem', 'tftp']).default('ymodem'),
    server: z
      .ipv4()
      .optional()
      .describe('For TFTP: the address at which the board reaches this computer.'),
    port: z
      .int()
      .min(1)
      .max(65535)
      .optional()
      .describe('For TFTP. Only a U-Boot with CONFIG_TFTP_PORT can use another than 69.'),
    verify: z.boolean().default(true).describe('False for a U-Boot without the crc32 command.'),
    timeoutMs: timeoutMs.describe('For each command and each stall, not for the whole transfer.'),
  }),
  z.strictObject({ op: z.literal('host'), command: visibleLine, timeoutMs }),
  z.strictObject({ op: z.literal('reboot'), user: oneLine.default('root'), timeoutMs }),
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
  variables: z
    .record(z.string().regex(/^\w+$/), z.string())
    .optional()
    .describe('Default values for each {{name}} in the steps.'),
  steps: z.array(stepSchema).min(1, 'a sequence needs at least one step'),
});

export type Sequence = z.output<typeof sequenceSchema>;
export type SequenceStep = Sequence['steps'][number];
export type SequenceStepOf<Op extends SequenceStep['op']> = Extract<SequenceStep, { op: Op }>;

export type Variables = Record<string, string>;

const templateSchema = z.looseObject({
  variables: z.record(z.string(), z.string()),
  steps: z.array(z.record(z.string(), z.unknown())),
});

/**
 * @param values Take the place of the defaults in the sequence's `variables`.
 * @throws UserError with the file, line, column, field and cause.
 */
export function parseSequence(
  text: string,
  fileName = 'sequence',
  values: Variables = {},
): Sequence {
  const schema = z.preprocess((document) => fillInVariables(document, values), sequenceSchema);
  const sequence = new JsonDocument(text, fileName).validate(schema);
  const known = Object.keys(sequence.variables ?? {});
  const unknown = Object.keys(values).find((name) => !known.includes(name));
  if (unknown === undefined) return sequence;
  const others = known.length > 0 ? `It has: ${known.join(', ')}.` : 'It has none.';
  throw new UserError(`${fileName} has no variable "${unknown}". ${others}`);
}

/** Only declared names are replaced, so braces in any other text stay as they are. */
function fillInVariables(document: unknown, values: Variables): unknown {
  const template = templateSchema.safeParse(document).data;
  if (!template) return document;
  const variables = new Map(Object.entries(template.variables));
  for (const [name, value] of Object.entries(values)) {
    if (variables.has(name)) variables.set(name, value);
  }
  const fill = (field: unknown): unknown => {
    if (Array.isArray(field)) return field.map(fill);
    if (typeof field !== 'string') return field;
    return field.replace(/\{\{(\w+)\}\}/g, (whole, name: string) => variables.get(name) ?? whole);
  };
  const steps = template.steps.map((step) =>
    Object.fromEntries(Object.entries(step).map(([key, field]) => [key, fill(field)])),
  );
  return { ...template, variables: Object.fromEntries(variables), steps };
}

/** What the sequence would run on the user's own computer. */
export function hostCommandsOf({ steps }: Sequence): string[] {
  return [...new Set(steps.flatMap((step) => (step.op === 'host' ? [step.command] : [])))];
}

export function defaultRebootStep(): SequenceStep {
  return stepSchema.parse({ op: 'reboot' });
}

/** The user's own way to reset the board takes the place of each `reboot` step, or goes first. */
export function withResetCommand(sequence: Sequence, command: string): Sequence {
  const reset = stepSchema.safeParse({ op: 'host', command }).data;
  if (!reset) throw new UserError('The reset command must be one line of visible text.');
  const hasReboot = sequence.steps.some(({ op }) => op === 'reboot');
  const steps = sequence.steps.map((step) => (step.op === 'reboot' ? reset : step));
  return { ...sequence, steps: hasReboot ? steps : [reset, ...steps] };
}

export function describeSequenceStep(step: SequenceStep): string {
  switch (step.op) {
    case 'autoboot.stop':
      return 'stop autoboot';
    case 'uboot':
    case 'shell':
      return step.command;
    case 'uboot.load':
      return `load ${step.file} by ${step.via.toUpperCase()}`;
    case 'host':
      return `on this computer: ${step.command}`;
    case 'reboot':
      return 'restart the board';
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
