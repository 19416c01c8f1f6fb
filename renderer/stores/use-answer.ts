import { onScopeDispose, shallowRef, watch, type ShallowRef } from 'vue';
import { isGrowing, type SideName } from '#core/presentation/api/state';
import type { QueryName, QueryParams, QueryResult } from '#core/presentation/queries/index';
import { useWorkbench } from './workbench';
import { ask } from '../api/client';

/** While a capture grows, a slow question rests this many times as long as it took. */
const REST_FACTOR = 2;
/** A question that is answered faster than this is asked again at once. */
const QUICK_MS = 40;

export type Pair<Value> = Record<SideName, Value | null>;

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
      const tookMs = performance.now() - startMs;
      if (Object.values(workbench.sides).some(isGrowing) && tookMs > QUICK_MS) {
        await new Promise((resolve) => setTimeout(resolve, REST_FACTOR * (tookMs - QUICK_MS)));
      }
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

/** Asks one side's capture. Null parameters ask nothing. */
export function useQuery<Name extends QueryName>(
  side: () => SideName,
  name: Name,
  params: () => QueryParams<Name> | null,
): ShallowRef<QueryResult<Name> | null> {
  const workbench = useWorkbench();
  return useAnswer(
    () => ({ capture: workbench.sides[side()]?.id, asked: params() }),
    async ({ capture, asked }) => (capture && asked ? query(capture, name, asked) : null),
  );
}

/** Asks both sides at once, so that what they share, such as a scale, changes in one step. */
export function usePairQuery<Name extends QueryName>(
  name: Name,
  params: (side: SideName) => QueryParams<Name> | null,
): ShallowRef<Pair<QueryResult<Name>> | null> {
  const workbench = useWorkbench();
  const questionFor = (side: SideName) => ({
    capture: workbench.sides[side]?.id,
    asked: params(side),
  });
  return useAnswer(
    () => [questionFor('left'), questionFor('right')],
    async (questions) => {
      const [left = null, right = null] = await Promise.all(
        questions.map(({ capture, asked }) =>
          capture && asked ? query(capture, name, asked) : null,
        ),
      );
      return { left, right };
    },
  );
}
