import { z } from 'zod';
import { formatBytes, formatCount, formatDuration, formatHex, US_PER_MS } from '../../base/units';
import { DEFAULT_FORMAT, type Surface } from './media-steps';
import { STEP_SCHEMAS, type Step } from './schema';

type FieldOf<Each> = Each extends unknown ? keyof Each : never;
type ValueOf<Each, Name> = Each extends unknown ? Each[Name & keyof Each] : never;
type Field = FieldOf<Step>;
/** Every field of every op. A wording is used only on a step that has its field. */
type Fields = { [Name in Field]: NonNullable<ValueOf<Step, Name>> };
type Wordings = { [Name in Field]?: (value: Fields[Name], step: Fields) => string };

const asItIs = (text: string) => text;

/** What the step acts on. These follow each other with spaces. */
const SUBJECTS: Wordings = {
  client: asItIs,
  handle: asItIs,
  name: asItIs,
  fd: asItIs,
  map: asItIs,
  memory: asItIs,
  pin: asItIs,
  buffer: asItIs,
  ump: asItIs,
  scene: asItIs,
  stream: asItIs,
  run: asItIs,
  device: (device) => `on ${device}`,
  address: (address) => `at ${formatHex(address)}`,
  secureId: (id) => `secure id ${id}`,
  bytes: rememberingLast(formatBytes),
  width: (width, { height }) => (height === undefined ? `${width} wide` : `${width}×${height}`),
  height: (height, { width }) => (width === undefined ? `${height} high` : ''),
  source: (source) => `${describeSurface(source)} to`,
  destination: describeSurface,
  ms: rememberingLast((ms) => (ms === 0 ? '0 ms' : formatDuration(ms * US_PER_MS))),
  count: (count) => formatCount(count, 'event'),
};

/** How it does so. Each comes after a comma. A scene's costs and ranges are too many to list. */
const DETAILS: Wordings = {
  frames: (frames) => formatCount(frames, 'frame'),
  contiguous: () => 'non-contiguous',
  bpp: (bits) => `${bits} bpp`,
  offset: (bytes) => `offset ${formatBytes(bytes)}`,
  heap: (heap) => `${heap} heap`,
  pattern: (pattern) => `pattern ${formatHex(pattern)}`,
  stride: (bytes) => `every ${formatBytes(bytes)}`,
  readOnly: () => 'read-only',
  vertices: (count) => formatCount(count, 'vertex', 'vertices'),
  churnBytes: (bytes) => `${formatBytes(bytes)} a frame`,
  priority: (priority) => `${priority} priority`,
  vsync: () => 'no vsync',
  keepL2: () => 'L2 kept',
  endlessShader: ({ stage, frame }) => `endless ${stage} shader in frame ${frame}`,
  background: () => 'in the background',
  colour: (colour) => `colour ${formatHex(colour)}`,
  mode: (mode) => `mode ${mode}`,
  check: () => 'checked',
  registers: ({ length }) => (length ? formatCount(length, 'register') : ''),
  addresses: ({ length }) => (length ? formatCount(length, 'address', 'addresses') : ''),
  event: () => 'with an event',
  async: () => 'async',
  keepsReference: () => 'no reference kept',
  fps: (fps) => `${fps} fps`,
  frameBuffers: (count) => formatCount(count, 'frame buffer'),
};

const phrasesByOp = new Map<string, ReturnType<typeof phrasesOf>>();

/**
 * A step's arguments for people, without those that have their defaults: "app 7.91 MiB → frame".
 * Every target words them the same.
 */
export function describeStep(step: Step): string {
  const fields = step as Fields;
  let phrases = phrasesByOp.get(step.op);
  if (!phrases) phrasesByOp.set(step.op, (phrases = phrasesOf(step.op)));
  let text = '';
  for (const { field, separator, usual, word } of phrases) {
    const value = fields[field];
    const words = value === undefined || value === usual ? '' : word(value, fields);
    if (words) text += text ? separator + words : words;
  }
  return fields.as ? `${text} → ${fields.as}` : text;
}

function phrasesOf(op: Step['op']) {
  const shape: z.ZodRawShape = STEP_SCHEMAS.find((schema) => schema.shape.op.value === op)!.shape;
  const phrases = (wordings: Wordings, separator: string) =>
    Object.entries(wordings).flatMap(([field, word]) => {
      const schema = shape[field];
      if (!schema) return [];
      const usual = z.safeParse(schema, undefined).data;
      const anyWord = word as (value: unknown, step: Fields) => string;
      return { field: field as Field, separator, usual, word: anyWord };
    });
  return [...phrases(SUBJECTS, ' '), ...phrases(DETAILS, ', ')];
}

/** A repeat asks for the same number again and again, and formatting it is most of the work. */
function rememberingLast(format: (value: number) => string) {
  let last = { value: NaN, text: '' };
  return (value: number) => {
    if (value !== last.value) last = { value, text: format(value) };
    return last.text;
  };
}

/** "photo 256×224 rgb565", or for a part of it, "canvas 64×64+0+480". */
function describeSurface({ handle, memory, width, height, format, rectangle }: Surface): string {
  const area = rectangle
    ? `${rectangle.width}×${rectangle.height}+${rectangle.x}+${rectangle.y}`
    : `${width}×${height}`;
  return `${handle ?? memory} ${area}${format === DEFAULT_FORMAT ? '' : ` ${format}`}`;
}
