export const whatIfCalls = {};
