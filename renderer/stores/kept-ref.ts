import { ref, watch, type Ref } from 'vue';

/** A ref that survives a reload of the window. For one that survives closing it, see rememberedRef. */
export function keptRef<Value>(key: string, initial: Value): Ref<Value> {
  const kept = sessionStorage.getItem(key);
  const value = ref(kept === null ? initial : JSON.parse(kept)) as Ref<Value>;
  watch(
    value,
    () => {
      try {
        sessionStorage.setItem(key, JSON.stringify(value.value));
      } catch {
        // Too large to keep. An older value would be worse than none.
        sessionStorage.removeItem(key);
      }
    },
    { deep: true },
  );
  return value;
}
