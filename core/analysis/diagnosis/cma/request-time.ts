export const SLOW_REQUEST_US = 100_000;
