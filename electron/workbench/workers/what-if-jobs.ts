export const whatIfJobs = {};
