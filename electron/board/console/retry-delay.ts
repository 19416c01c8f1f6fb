/** Short enough to catch U-Boot's countdown when the adapter is powered with the board. */
const USUAL_DELAY_MS = 200;
const LONGEST_DELAY_MS = 5000;
const BRIEF_CONNECTION_MS = 1000;

/** Backs off from a link that accepts and at once hangs up, as a busy console server does. */
export class RetryDelay {
  private connectedAtMs: number | null = null;
  private briefConnections = 0;

  noteConnected(): void {
    this.connectedAtMs = performance.now();
  }

  nextMs(): number {
    if (this.connectedAtMs === null) return USUAL_DELAY_MS;
    const wasBrief = performance.now() - this.connectedAtMs < BRIEF_CONNECTION_MS;
    this.connectedAtMs = null;
    this.briefConnections = wasBrief ? this.briefConnections + 1 : 0;
    return Math.min(USUAL_DELAY_MS * 2 ** this.briefConnections, LONGEST_DELAY_MS);
  }
}
