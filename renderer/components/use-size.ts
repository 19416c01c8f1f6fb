import { onScopeDispose, reactive, watch, type ShallowRef } from 'vue';

/** An element's content size, kept current. */
export function useSize(element: Readonly<ShallowRef<HTMLElement | null>>) {
  const size = reactive({ widthPx: 0, heightPx: 0 });
  const observer = new ResizeObserver(([entry]) => {
    size.widthPx = Math.floor(entry?.contentRect.width ?? 0);
    size.heightPx = Math.floor(entry?.contentRect.height ?? 0);
  });
  watch(element, (current) => {
    observer.disconnect();
    if (current) observer.observe(current);
  });
  onScopeDispose(() => observer.disconnect());
  return size;
}
