export interface CallContext {
  /** Aborted when the window cancels the call or goes away. */
  signal: AbortSignal;
  onProgress: (fraction: number) => void;
}
