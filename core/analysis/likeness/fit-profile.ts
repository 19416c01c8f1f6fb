import { PAGE_BYTES } from '../../base/units';
import type { BoardReport } from '../../formats/events/board';
import { versionToSimulate } from '../../formats/profile/exynos-gem';
import { describesBoard } from '../../formats/profile/match-board';
import type { Profile } from '../../formats/profile/schema';
import { isModelledSoc } from '../../formats/profile/socs';
import { fitDevices } from './fit-devices';
import { fitMemory } from './fit-memory';

/** The board outranks the profile, which fills in only what the board does not report. */
export function fitProfile(profile: Profile, report: BoardReport): Profile {
  const { kernel, cpu } = profile;
  const identified: Profile = {
    ...withSoc(profile, report.soc),
    cpu: { cores: Math.ceil(report.cores ?? cpu.cores), mhz: report.cpuMhz ?? cpu.mhz },
    kernel: {
      version: versionToSimulate(report.kernel ?? '') ?? kernel.version,
      android: report.android ?? kernel.android,
      commandLine: report.commandLine || kernel.commandLine,
    },
  };
  return fitDevices(fitMemory(identified, report), report);
}

function withSoc(profile: Profile, soc: string | undefined): Profile {
  if (!soc) return profile;
  const { socName, ...unnamed } = profile;
  return isModelledSoc(soc) ? { ...unnamed, soc } : { ...unnamed, soc: 'other', socName: soc };
}

/**
 * What still holds for a profile that the user chose or edited, and that is simulated as written:
 * the pages in use, if it describes this board with these areas.
 */
export function heldPagesOnly(profile: Profile, report: BoardReport): BoardReport | null {
  const { model = '', compatible = [], kernel = '', cmaAreas } = report;
  const { areas } = profile.cma;
  const hasSameAreas =
    cmaAreas?.length === areas.length &&
    cmaAreas.every(({ pages }, index) => pages * PAGE_BYTES === areas[index]?.bytes);
  if (!hasSameAreas || !describesBoard(profile, { model, compatible, kernel })) return null;
  return { cmaAreas };
}
