import { computed, type ComputedRef, type Ref } from 'vue';
import type { Page } from '#core/presentation/queries/define';

/** The selected row of a `VirtualTable`. It is remembered when it scrolls out of the page. */
export function useChosenRow<Row>(
  page: Readonly<Ref<Page<Row> | null>>,
  selected: Readonly<Ref<number | null>>,
): ComputedRef<Row | undefined> {
  return computed<Row | undefined>((previous) => {
    if (!page.value || selected.value === null || selected.value >= page.value.total) return;
    return page.value.rows[selected.value - page.value.offset] ?? previous;
  });
}
