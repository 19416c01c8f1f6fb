import { remember } from '../base/bounded-map';

/** The stages of drawing, in a frame's order. "gpu" is the whole GPU, with no stage told apart. */
export const STAGES = {
  gp: {
    name: 'GP',
    phrase: 'the GP',
    advice:
      'Draw fewer vertices, simplify vertex shaders, or raise the clock. More PPs will not help.',
  },
  pp: {
    name: 'PP',
    phrase: 'the PPs',
    advice: 'Lower the resolution, overdraw or fragment shader cost, or raise the clock.',
  },
  gpu: {
    name: 'GPU',
    phrase: 'the GPU',
    advice: 'Raise the clock, or draw less: try a lower resolution, and then fewer vertices.',
  },
};
export type Stage = keyof typeof STAGES;
export const STAGE_IDS = Object.keys(STAGES) as Stage[];

export function isStage(name: string): name is Stage {
  return Object.hasOwn(STAGES, name);
}

/** How each driver names its units. A pattern's group is the number of the core. */
const DRIVERS: Record<string, { family: string; units: Partial<Record<Stage, RegExp>> }> = {
  // lima gives each job to all PPs at once.
  lima: { family: 'Mali', units: { gp: /^gp$/, pp: /^pp$/ } },
  vendor: { family: 'Mali', units: { gp: /^gp$/, pp: /^pp(\d)$/ } },
  // The slots for vertex and fragment jobs share one name.
  panfrost: { family: 'Mali', units: { gpu: /^pan_js$/ } },
  panthor: { family: 'Mali', units: { gpu: /^panthor-queue/ } },
  v3d: { family: 'VideoCore', units: { gpu: /^v3d_/ } },
};
/** etnaviv is among these: it names a ring after its device, as in "130000.gpu". */
const ANY_OTHER_UNIT = { family: 'GPU', stage: 'gpu', core: null } as const;

/** Marks a twin's lanes that have the board's run times. Older twins stored it in `unit`. */
const BOARDS_CAPTION = " (board's)";

export interface GpuUnit {
  id: string;
  /** The driver's name for the unit: "gp", "pp2", "pan_js". */
  name: string;
  /** The name as tables, charts and exports give it, with a caption if `isBoards`. */
  title: string;
  family: string;
  stage: Stage;
  /** Null for a unit that stands for all cores of its stage. */
  core: number | null;
  /** In a twin: these run times could not be predicted, and are the board's own. */
  isBoards: boolean;
}

export function captioned(name: string, isBoards: boolean): string {
  return isBoards ? name + BOARDS_CAPTION : name;
}

function lookUp(name: string): Pick<GpuUnit, 'family' | 'stage' | 'core'> {
  for (const { family, units } of Object.values(DRIVERS)) {
    for (const stage of STAGE_IDS) {
      const match = units[stage]?.exec(name);
      if (match) return { family, stage, core: match[1] ? Number(match[1]) : null };
    }
  }
  return ANY_OTHER_UNIT;
}

/** By title. Jobs come by the million, and have a handful of units. */
const knownUnits = new Map<string, GpuUnit>();

export function gpuUnitOf({ unit, runFrom }: { unit: string; runFrom?: string }): GpuUnit {
  const title = captioned(unit, runFrom === 'board' && !unit.endsWith(BOARDS_CAPTION));
  const known = knownUnits.get(title);
  if (known) return known;
  const isBoards = title.endsWith(BOARDS_CAPTION);
  const name = isBoards ? title.slice(0, -BOARDS_CAPTION.length) : title;
  const id = `gpu/${name}${isBoards ? '/board' : ''}`;
  const found = { id, name, title, isBoards, ...lookUp(name) };
  remember(knownUnits, title, found);
  return found;
}

/** The unit behind a Mali-400's MMU: "gpmmu", "ppmmu1", "Mali_PP1_MMU", "Mali-400 MMU for PP 1". */
export function unitBehindMmu(mmu: string): Pick<GpuUnit, 'stage' | 'core'> {
  const core = /(\d+)\D*$/.exec(mmu.replace(/Mali-4\d+/, ''))?.[1] ?? 0;
  return { stage: /(^|[^a-z])gp/i.test(mmu) ? 'gp' : 'pp', core: Number(core) };
}
