import { reactive, ref, watch, type Ref } from 'vue';
import type { z } from 'zod';
import { messageOf } from '#core/base/errors';
import { ask } from '../api/client';

let choices: Record<string, unknown> = {};
const draftTexts = reactive(new Map<string, string>());
/** For each draft whose last change did not reach the disk, why not. */
const draftProblems = reactive(new Map<string, string>());

/** Fetches what the window left in the data folder. The other exports are used only afterwards. */
export async function loadWindowState(): Promise<void> {
  addEventListener('beforeunload', (event) => {
    if (draftProblems.size) event.preventDefault();
  });
  const stored = await ask('readWindowState', {});
  choices = stored.choices;
  for (const [key, text] of Object.entries(stored.drafts)) draftTexts.set(key, text);
}

/** A ref that survives closing the window. A stored value that the schema refuses is passed over. */
export function rememberedRef<Value>(
  key: string,
  schema: z.ZodType<Value>,
  initial: Value,
): Ref<Value> {
  const remembered = ref(schema.catch(initial).parse(choices[key])) as Ref<Value>;
  watch(
    remembered,
    (value) => {
      choices[key] = value;
      // A choice is quickly made again, so failing to keep one is not worth a notice.
      ask('rememberChoice', { key, value }).catch(() => undefined);
    },
    { deep: true },
  );
  return remembered;
}

/** The unsaved texts of one kind of document, by id. Each edit goes to the data folder at once. */
export function draftsOf(kind: 'workload' | 'profile' | 'sequence') {
  const prefix = `${kind}/`;

  async function store(key: string, text: string | null): Promise<void> {
    try {
      await ask('rememberDraft', { key, text });
      draftProblems.delete(key);
    } catch (error) {
      const problem = `These edits will be lost when the window closes. ${messageOf(error)}`;
      if (draftTexts.has(key)) draftProblems.set(key, problem);
    }
  }

  return {
    ids(): string[] {
      const keys = [...draftTexts.keys()].filter((key) => key.startsWith(prefix));
      return keys.map((key) => key.slice(prefix.length));
    },
    get: (id: string) => draftTexts.get(prefix + id),
    problemOf: (id: string) => draftProblems.get(prefix + id),
    set(id: string, text: string): void {
      draftTexts.set(prefix + id, text);
      void store(prefix + id, text);
    },
    drop(id: string): void {
      draftProblems.delete(prefix + id);
      if (draftTexts.delete(prefix + id)) void store(prefix + id, null);
    },
  };
}
