import type { Mali } from './mali';
import type { UmpDevice } from './memory/ump';

export type GpuReadings = ReturnType<typeof takeReadings>;

/** What the driver's debugfs and devfreq files show at this moment. Reading changes nothing. */
export function takeReadings(mali: Mali, ump: UmpDevice | null) {
  const { settings, hardware, allocator, pipes } = mali;
  const { usage, power, clock } = hardware;
  const idleState = power.isOn ? 'idle' : 'off';
  return {
    /** The driver, PP count, frequency steps, governor, power policy and time limits. */
    settings,
    /** devfreq's cur_freq, which stays as it is while the GPU is off. */
    clockMhz: clock.mhz,
    isPowered: power.isOn,
    /** state_dump */
    cores: [...pipes.gp.cores, ...pipes.pp.cores].map(({ unit, isIdle }) => ({
      unit,
      state: isIdle ? idleState : 'working',
    })),
    /** utilization_gp_pp, utilization_gp and utilization_pp, out of 256. */
    utilisation: {
      gpPp: usage.any.utilisation,
      gp: usage.gp.utilisation,
      pp: usage.pp.utilisation,
    },
    l2Invalidations: hardware.l2Invalidations,
    /** memory_usage */
    memoryBytes: allocator.usedBytes,
    /** Null under lima, which has none. */
    memoryLimitBytes: Number.isFinite(allocator.limitBytes) ? allocator.limitBytes : null,
    /** The rows of gpu_memory. */
    clients: [...mali.sessions.values()].map((session) => session.memoryUsage),
    /** ump/memory_usage */
    umpBytes: ump?.usedBytes ?? null,
  };
}
