import type { Component } from 'vue';
import type { CaptureState } from '#core/presentation/api/state';

export const VIEW_GROUPS = ['Compare', 'Explain', 'Set up'] as const;

/** Each folder here is one view, and describes itself in its `view.ts`. */
export interface View {
  id: string;
  title: string;
  group: (typeof VIEW_GROUPS)[number];
  /** The view's place in its group. */
  order: number;
  component: Component;
  /** "captures" puts the two sides' names above it; "timeline" adds the zoom and cursor. */
  shows?: 'captures' | 'timeline';
  /** Given for a view that is blank without one kind of event. The rail then lists it under More. */
  hasContent?: (capture: CaptureState) => boolean;
  /** Whether that content is only a by-product of what the capture is about. */
  isIncidental?: (capture: CaptureState) => boolean;
  /** How many things in a capture call for a look at this view. */
  alerts?: (capture: CaptureState) => number;
}

const modules = import.meta.glob<View>('./*/view.ts', { eager: true, import: 'view' });

export const VIEWS = Object.values(modules).sort((a, b) => {
  return VIEW_GROUPS.indexOf(a.group) - VIEW_GROUPS.indexOf(b.group) || a.order - b.order;
});
