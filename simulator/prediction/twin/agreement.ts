import type { EventOf } from '#core/formats/events/index';

export type Divergence = Pick<EventOf<'divergence'>, 'summary' | 'cause'>;

/** What a comparer makes of one prediction. */
export type Agreement = 'right' | 'knockOn' | Divergence;

export const LOST_EVENTS = 'Lost events: the twin missed some of the demand.';
