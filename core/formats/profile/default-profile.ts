/** Simulated when neither the user nor the workload names a profile. */
export const DEFAULT_PROFILE_ID = 'origen-mainline';
