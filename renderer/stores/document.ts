import { computed, reactive, ref, shallowRef, watch } from 'vue';
import type { DocumentKind, LibraryEntry } from '#core/presentation/api/library-calls';
import { messageOf } from '#core/base/errors';
import { ask } from '../api/client';
import { draftsOf } from './window-state';
import { useWorkbench } from './workbench';

export interface DocumentOptions<Parsed> {
  kind: DocumentKind;
  parse: (text: string, fileName: string) => Parsed;
  id: () => string;
  /** For a document that is not in the library. */
  read?: (id: string) => Promise<string> | null;
  /** For an id that does not always mean the same document. */
  draftId?: (id: string) => string;
  /** Rewrites a text for reading, without changing its meaning. */
  present?: (text: string) => string;
  /** The chosen document is gone, as when its file was deleted between two starts. */
  onMissing: () => void;
}

/** The chosen workload or profile. Edits are kept for each id until they are saved or reverted. */
export function useDocument<Parsed>(options: DocumentOptions<Parsed>) {
  const { kind, parse, id, read, onMissing } = options;
  const workbench = useWorkbench();
  const entries = shallowRef<LibraryEntry[]>([]);
  const drafts = draftsOf(kind);
  const savedText = ref('');
  let loading: Promise<unknown> = Promise.resolve();

  const fileName = () => `${id()}.json`;
  const draftId = () => options.draftId?.(id()) ?? id();
  const text = computed(() => drafts.get(draftId()) ?? savedText.value);
  const draftProblem = computed(() => drafts.problemOf(draftId()));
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
      const reading = read?.(wanted);
      if (!reading && wanted === id() && !entries.value.some((entry) => entry.id === wanted)) {
        if (drafts.get(wanted) !== undefined) return void (savedText.value = '');
        onMissing();
        if (wanted !== id()) return;
      }
      const loaded = await (reading ?? ask('readDocument', { kind, id: wanted }));
      if (wanted === id()) savedText.value = options.present?.(loaded) ?? loaded;
    });
    return loading;
  }

  /** Resolves once the text is that of the chosen id. */
  async function loaded(): Promise<void> {
    for (let awaited; awaited !== loading;) await (awaited = loading);
  }

  function edit(edited: string): void {
    if (edited === savedText.value) revert();
    else drafts.set(draftId(), edited);
  }

  function revert(): void {
    drafts.drop(draftId());
  }

  watch(id, reload, { immediate: true, flush: 'sync' });
  return reactive({
    kind,
    id: computed(id),
    entries,
    text,
    isEdited,
    draftProblem,
    hasDraft: (other: string) => drafts.get(other) !== undefined,
    checked,
    reload,
    loaded,
    edit,
    revert,
  });
}
