import type { DoctorReport } from '../../analysis/doctor/report';
import { call } from './define';
import { documentId } from './library-calls';

/** Left out: the profile that was detected or, for the simulator, the default one. */
const profileId = documentId.optional();

export const doctorCalls = {
  examineBoard: call({ profileId }).returns<DoctorReport>(),
  examineSimulator: call({ profileId }).returns<DoctorReport>(),
};
