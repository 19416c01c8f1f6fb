export const diagnosisJobs = {};
