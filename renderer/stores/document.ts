import { computed, reactive, ref, shallowRef, watch } from 'vue';
import type { DocumentKind, LibraryEntry } from '#core/presentation/api/library-calls';
import { messageOf } from '#core/base/errors';
import { ask } from '../api/client';
import { keptRef } from './kept-ref';
import { useWorkbench } from './workbench';

export interface DocumentOptions<Parsed> {
  kind: DocumentKind;
  parse: (text: string, fileName: string) => Parsed;
  id: () => string;
  /** For a document that is not in the library. */
  read?: (id: string) => Promise<string> | null;
}

/** The chosen workload or profile. Edits are kept for each id until they are saved or reverted. */
export function useDocument<Parsed>({ kind, parse, id, read }: DocumentOptions<Parsed>) {
  const workbench = useWorkbench();
  const entries = shallowRef<LibraryEntry[]>([]);
  const drafts = keptRef<Record<string, string>>(`${kind}-drafts`, {});
  const savedText = ref('');
  let loading: Promise<unknown> = Promise.resolve();

  const fileName = () => `${id()}.json`;
  const text = computed(() => drafts.value[fileName()] ?? savedText.value);
  const isEdited = computed(() => text.value !== savedText.value);

  const checked = computed<{ parsed?: Parsed; problem?: string }>(() => {
    try {
      return { parsed: parse(text.value, fileName()) };
    } catch (error) {
      return { problem: messageOf(error) };
    }
  });

  function reload(): Promise<unknown> {
    const wanted = id();
    loading = workbench.attempt(async () => {
      entries.value = await ask('listLibrary', { kind });
      const loaded = await (read?.(wanted) ?? ask('readDocument', { kind, id: wanted }));
      if (wanted === id()) savedText.value = loaded;
    });
    return loading;
  }

  /** Resolves once the text is that of the chosen id. */
  async function loaded(): Promise<void> {
    for (let awaited; awaited !== loading;) await (awaited = loading);
  }

  function edit(edited: string): void {
    drafts.value[fileName()] = edited;
  }

  function revert(): void {
    delete drafts.value[fileName()];
  }

  watch(id, reload, { immediate: true, flush: 'sync' });
  return reactive({
    kind,
    id: computed(id),
    entries,
    text,
    isEdited,
    checked,
    reload,
    loaded,
    edit,
    revert,
  });
}
