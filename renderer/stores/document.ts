import { computed, reactive, ref, shallowRef, watch } from 'vue';
import type { DocumentKind, LibraryEntry } from '#core/presentation/api/library-calls';
import { messageOf, UserError } from '#core/base/errors';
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
  /** Why there is no saved text. The text of the document before must never stand in for it. */
  const readProblem = ref('');
  let loading: Promise<unknown> = Promise.resolve();

  const fileName = () => `${id()}.json`;
  const draftId = () => options.draftId?.(id()) ?? id();
  const text = computed(() => drafts.get(draftId()) ?? savedText.value);
  const draftProblem = computed(() => drafts.problemOf(draftId()));
  const isEdited = computed(() => text.value !== savedText.value);

  const checked = computed<{ parsed?: Parsed; problem?: string }>(() => {
    if (readProblem.value && !isEdited.value) return { problem: readProblem.value };
    try {
      return { parsed: parse(text.value, fileName()) };
    } catch (error) {
      return { problem: messageOf(error) };
    }
  });

  function reload(): Promise<unknown> {
    const wanted = id();
    const own: Promise<unknown> = workbench.attempt(async () => {
      entries.value = await ask('listLibrary', { kind });
      const isListed = entries.value.some((entry) => entry.id === wanted);
      const reading =
        read?.(wanted) ?? (isListed ? ask('readDocument', { kind, id: wanted }) : null);
      const found = (await reading?.then(
        (text) => ({ text, problem: '' }),
        (error: unknown) => ({ text: '', problem: messageOf(error) }),
      )) ?? { text: '', problem: `The library has no ${kind} "${wanted}".` };
      if (own !== loading) return;
      readProblem.value = found.problem;
      // What the user has just saved stays as they wrote it.
      if (found.text !== savedText.value)
        savedText.value = options.present?.(found.text) ?? found.text;
      if (!reading && !isEdited.value) onMissing();
    });
    loading = own;
    return loaded();
  }

  /** Resolves once the text is that of the chosen id. */
  async function loaded(): Promise<void> {
    for (let awaited; awaited !== loading;) await (awaited = loading);
  }

  /** Reads the file again before a run. @throws UserError if it has gone, so that no other is run. */
  async function refresh(): Promise<void> {
    await loaded();
    const wanted = id();
    await reload();
    if (wanted !== id()) throw new UserError(`The library no longer has the ${kind} "${wanted}".`);
  }

  /** Saves the text under an id, in place of that document and of any edits to it. */
  async function saveAs(newId: string): Promise<void> {
    const saved = text.value;
    await ask('saveDocument', { kind, id: newId, text: saved });
    entries.value = await ask('listLibrary', { kind });
    const latest = text.value;
    savedText.value = saved;
    revert();
    // The user may have typed on meanwhile.
    if (latest === saved) drafts.drop(newId);
    else drafts.set(newId, latest);
  }

  function edit(edited: string): void {
    if (edited === savedText.value) revert();
    else drafts.set(draftId(), edited);
  }

  function revert(): void {
    drafts.drop(draftId());
  }

  watch(id, reload, { immediate: true, flush: 'sync' });
  // The user may come back from changing the file in an editor of their own.
  addEventListener('focus', () => void reload());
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
    refresh,
    saveAs,
    edit,
    revert,
  });
}
