export const GPU_PARAMETERS = ['gpu-clock', 'pp-count', 'resolution'] as const;
export type GpuParameter = (typeof GPU_PARAMETERS)[number];

export const GPU_PARAMETER_NAMES: Record<GpuParameter, { title: string; best: string }> = {
  'gpu-clock': { title: 'GPU clock', best: 'Lowest clock' },
  'pp-count': { title: 'PP count', best: 'Fewest PPs' },
  resolution: { title: 'Resolution', best: 'Highest resolution' },
};

export interface GpuSweepPoint {
  /** MHz, PPs or pixels. */
  value: number;
  /** "267 MHz", "2 PPs", "1280×720" */
  label: string;
  /** The value under which the capture was made. */
  isRecorded: boolean;
  frames: number;
  /** Null when no frame was finished. */
  meanFrameUs: number | null;
  p95FrameUs: number | null;
  missedVsyncs: number;
  holdsFrameRate: boolean;
}

/** How the frames of a capture would fare as one value changes. */
export interface GpuAdvice {
  parameter: GpuParameter;
  /** What was replayed: the capture's workload, or the jobs that it recorded. */
  method: 'workload' | 'recording';
  frameRateHz: number;
  /** Ascending by value. */
  curve: GpuSweepPoint[];
  /** The least clock or PP count, or the greatest resolution, that holds the frame rate. */
  best: GpuSweepPoint | null;
  /** The mean frame time in the capture itself, which no replay is told. Null if it has no frames. */
  capturedFrameUs: number | null;
  assumptions: string[];
}

/** What the figures of a sweep are. Those of a recording rest on its own run times. */
export const GPU_METHOD_NAMES: Record<GpuAdvice['method'], string> = {
  workload: 'simulated',
  recording: "scaled from the capture's run times",
};
