import {
  computed,
  onScopeDispose,
  shallowRef,
  watch,
  type ComputedRef,
  type ShallowRef,
} from 'vue';
import { isGrowing, type SideName } from '#core/presentation/api/state';
import type { QueryName, QueryParams, QueryResult } from '#core/presentation/queries/index';
import { restAfter } from './pace';
import { useWorkbench } from './workbench';
import { ask } from '../api/client';

export type Pair<Value> = Record<SideName, Value | null>;

type Axis = { widthPx: number } | { binUs: number };
/** The queries whose answers are cut to an axis, and mean nothing without the question. */
type AxisQueryName = {
  [Name in QueryName]: QueryParams<Name> extends Axis ? Name : never;
}[QueryName];
type PlainQueryName = Exclude<QueryName, AxisQueryName>;

/** An answer with its question. The axis has often moved on by the time that it is drawn. */
export interface Reply<Name extends QueryName> {
  capture: number;
  asked: QueryParams<Name>;
  answer: QueryResult<Name>;
  /** The capture's span when it was asked. The answer tells nothing of what came later. */
  startUs: number;
  endUs: number;
}

/**
 * The answer to a question, kept current as the question changes and as the captures grow.
 * One is in flight at a time; of those that come up meanwhile, only the last is asked.
 */
export function useAnswer<Question, Answer>(
  question: () => Question,
  fetchAnswer: (question: Question) => Promise<Answer>,
): ShallowRef<Answer | null> {
  const workbench = useWorkbench();
  const answer = shallowRef<Answer | null>(null);
  let isAsking = false;
  let isStale = false;

  async function refresh(): Promise<void> {
    isStale = true;
    if (isAsking) return;
    isAsking = true;
    while (isStale) {
      isStale = false;
      const startMs = performance.now();
      await workbench.attempt(async () => (answer.value = await fetchAnswer(question())));
      const isRepeated = Object.values(workbench.sides).some(isGrowing);
      if (isRepeated) await restAfter(performance.now() - startMs);
    }
    isAsking = false;
  }

  watch([() => JSON.stringify(question()), () => workbench.revision], refresh, { immediate: true });
  onScopeDispose(() => (isStale = false));
  return answer;
}

export function query<Name extends QueryName>(
  capture: number,
  name: Name,
  params: QueryParams<Name>,
): Promise<QueryResult<Name>> {
  return ask('query', { capture, name, params }) as Promise<QueryResult<Name>>;
}

/** Asks the capture on a component's side. Null parameters ask nothing. */
export function useQuery<Name extends PlainQueryName>(
  props: { readonly side: SideName },
  name: Name,
  params: () => QueryParams<Name> | null,
): ShallowRef<QueryResult<Name> | null> {
  const workbench = useWorkbench();
  return useAnswer(
    () => ({ capture: workbench.sides[props.side]?.id, asked: params() }),
    async ({ capture, asked }) => (capture && asked ? query(capture, name, asked) : null),
  );
}

/** Asks both sides at once, so that what they share, such as a scale, changes in one step. */
export function usePairReply<Name extends QueryName>(
  name: Name,
  params: (side: SideName) => QueryParams<Name> | null,
): ComputedRef<Pair<Reply<Name>> | null> {
  const workbench = useWorkbench();
  const questionFor = (side: SideName) => ({
    capture: workbench.sides[side]?.id,
    asked: params(side),
  });
  async function replyTo(side: SideName, { capture, asked }: ReturnType<typeof questionFor>) {
    if (!capture || !asked) return null;
    const { startUs = 0, endUs = 0 } = workbench.sides[side] ?? {};
    return { capture, asked, startUs, endUs, answer: await query(capture, name, asked) };
  }
  const replies = useAnswer(
    () => ({ left: questionFor('left'), right: questionFor('right') }),
    async (questions): Promise<Pair<Reply<Name>>> => {
      const [left, right] = await Promise.all([
        replyTo('left', questions.left),
        replyTo('right', questions.right),
      ]);
      return { left, right };
    },
  );

  // Apart from the rest of the state, which changes with every event.
  const leftId = computed(() => workbench.sides.left?.id);
  const rightId = computed(() => workbench.sides.right?.id);
  return computed(() => {
    if (!replies.value) return null;
    const { left, right } = replies.value;
    // What another capture answered is never shown under this one's name.
    return {
      left: left?.capture === leftId.value ? left : null,
      right: right?.capture === rightId.value ? right : null,
    };
  });
}

/** As `usePairReply`, for answers that stand by themselves. */
export function usePairQuery<Name extends PlainQueryName>(
  name: Name,
  params: (side: SideName) => QueryParams<Name> | null,
): ComputedRef<Pair<QueryResult<Name>> | null> {
  const replies = usePairReply(name, params);
  return computed(() => {
    if (!replies.value) return null;
    const { left, right } = replies.value;
    return { left: left?.answer ?? null, right: right?.answer ?? null };
  });
}
