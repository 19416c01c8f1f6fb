import type { View } from '../views';
import DoctorView from './DoctorView.vue';

export const view: View = {
  id: 'doctor',
  title: 'Doctor',
  group: 'Set up',
  order: 1,
  component: DoctorView,
};
