import type { ModelledSoc } from '#core/formats/profile/socs';

interface Clues {
  model: string;
  compatible: string[];
  cores: number | null;
  /** What the kernel printed of the chip and the machine at boot. */
  bootLines: string[];
}

/** The 4212 is a 4412 with two cores. */
const CHIP_NAMES: [RegExp, ModelledSoc][] = [
  [/(exynos|smdk|tiny) ?(4[24]12|4x12)/i, 'exynos4412'],
  [/exynos ?4210/i, 'exynos4210'],
];

/** The machine names of board files, which do not name their SoC. */
const MACHINE_NAMES: [RegExp, ModelledSoc][] = [
  [/^(ODROID-?(U\d?|X2?|Q2?|4X12)\b|ORIGEN[_ ]?QUAD)/i, 'exynos4412'],
  [/^(ORIGEN|SMDKV310|SMDKC210|NURI|UNIVERSAL_C210|ARMLEX4210|TRATS)$/i, 'exynos4210'],
];

/** "exynos4210", "exynos4412", the board's own name for any other SoC, or null if it gives none. */
export function identifySoc({ model, compatible, cores, bootLines }: Clues): string | null {
  const find = (names: typeof CHIP_NAMES, text: string) =>
    names.find(([pattern]) => pattern.test(text))?.[1];
  if (compatible.length) return find(CHIP_NAMES, compatible.join()) ?? otherSoc(compatible);

  const chip = /\bCPU (\w+) \(id /.exec(bootLines.join('\n'))?.[1];
  if (chip) return find(CHIP_NAMES, chip) ?? chip;
  const named = find(CHIP_NAMES, model) ?? find(MACHINE_NAMES, model);
  if (named) return named;
  return /^Samsung Exynos4 /.test(model) && cores === 4 ? 'exynos4412' : null;
}

/** A list runs from the board to its family: "hardkernel,odroid-xu4", "samsung,exynos5800", "samsung,exynos5". */
function otherSoc(compatible: string[]): string | null {
  const chips = compatible.slice(1).filter((name) => /\d\d/.test(name));
  return chips.at(-1) ?? (compatible.length > 1 ? compatible.at(-1)! : null);
}
