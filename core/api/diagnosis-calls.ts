export const diagnosisCalls = {};
