import type { View } from '../views';
import EditorView from './EditorView.vue';

export const view: View = {
  id: 'editor',
  title: 'Editor',
  group: 'Set up',
  order: 3,
  component: EditorView,
};
