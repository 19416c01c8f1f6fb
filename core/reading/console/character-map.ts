import { UserError } from '../../base/errors';

const [BS, LF, CR, ESC, DEL] = [0x08, 0x0a, 0x0d, 0x1b, 0x7f];

interface Mapping {
  description: string;
  from: number;
  to: number[];
}

/** Under tio's names: I is for what comes in from the board, and O for what goes out to it. */
export const CHARACTER_MAPS = {
  INLCRNL: { description: 'Show a bare LF as a new line', from: LF, to: [CR, LF] },
  ICRCRNL: { description: 'Show a bare CR as a new line', from: CR, to: [CR, LF] },
  ICRNL: { description: 'Show CR as LF', from: CR, to: [LF] },
  INLCR: { description: 'Show LF as CR', from: LF, to: [CR] },
  IGNCR: { description: 'Show no CR', from: CR, to: [] },
  OCRNL: { description: 'Enter sends LF', from: CR, to: [LF] },
  OCRCRNL: { description: 'Enter sends CR LF', from: CR, to: [CR, LF] },
  ONLCRNL: { description: 'Send LF as CR LF', from: LF, to: [CR, LF] },
  ODELBS: { description: 'Backspace sends BS, not DEL', from: DEL, to: [BS] },
} satisfies Record<string, Mapping>;

export type CharacterMapName = keyof typeof CHARACTER_MAPS;

export const CHARACTER_MAP_NAMES = Object.keys(CHARACTER_MAPS) as CharacterMapName[];

/** Two maps of the same character in the same direction cannot both hold. */
export function areRivals(one: CharacterMapName, other: CharacterMapName): boolean {
  return (
    one !== other && one[0] === other[0] && CHARACTER_MAPS[one].from === CHARACTER_MAPS[other].from
  );
}

/** "inlcrnl,ODELBS" → ["INLCRNL", "ODELBS"] */
export function parseCharacterMaps(text: string): CharacterMapName[] {
  const names: CharacterMapName[] = [];
  for (const word of text.split(',')) {
    const name = CHARACTER_MAP_NAMES.find((known) => known === word.trim().toUpperCase());
    if (!name)
      throw new UserError(`"${word}" is not a map. Use ${CHARACTER_MAP_NAMES.join(', ')}.`);
    const rival = names.find((other) => areRivals(name, other));
    if (rival) throw new UserError(`${rival} and ${name} map the same character. Choose one.`);
    names.push(name);
  }
  return names;
}

/** Maps one direction of a stream. A CR LF that is there already is never doubled. */
export class CharacterMapper {
  private readonly replacements = new Map<number, number[]>();
  private lastByte = 0;

  constructor(names: readonly CharacterMapName[], direction: 'in' | 'out') {
    for (const name of names) {
      const { from, to } = CHARACTER_MAPS[name];
      if (name.startsWith(direction === 'in' ? 'I' : 'O')) this.replacements.set(from, to);
    }
  }

  map(bytes: Uint8Array): Uint8Array {
    if (this.replacements.size === 0) return bytes;
    const mapped: number[] = [];
    for (const byte of bytes) {
      mapped.push(...this.replace(byte));
      this.lastByte = byte;
    }
    return Uint8Array.from(mapped);
  }

  private replace(byte: number): number[] {
    const replacement = this.replacements.get(byte) ?? [byte];
    if (byte !== LF || this.lastByte !== CR) return replacement;
    const afterReturn = this.replacements.get(CR) ?? [CR];
    const hasEndedLine =
      afterReturn.length === 2 || (afterReturn[0] === LF && replacement.length === 2);
    if (hasEndedLine) return [];
    return afterReturn[0] === CR && replacement.length === 2 ? [LF] : replacement;
  }
}

/** What to show for keys that the board does not echo. Arrows and other controls show nothing. */
export function localEchoOf(typed: Uint8Array): Uint8Array {
  if (typed[0] === ESC) return new Uint8Array();
  const shown = [...typed].flatMap((byte, index) => {
    if (byte === LF && typed[index - 1] === CR) return [];
    if (byte === CR || byte === LF) return [CR, LF];
    if (byte === DEL || byte === BS) return [BS, ' '.charCodeAt(0), BS];
    return byte >= ' '.charCodeAt(0) || byte === '\t'.charCodeAt(0) ? [byte] : [];
  });
  return Uint8Array.from(shown);
}
