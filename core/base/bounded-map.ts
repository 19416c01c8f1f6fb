/** Far more than are ever under way at once. Those beyond it lost their closing event. */
const MAX_OPEN_ENTRIES = 16_384;

/** Remembers something that a later event will close, forgetting the older half when full. */
export function remember<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
  map.set(key, value);
  if (map.size <= MAX_OPEN_ENTRIES) return;
  for (const oldest of map.keys()) {
    if (map.size <= MAX_OPEN_ENTRIES / 2) return;
    map.delete(oldest);
  }
}

/** What the map has for a key, which is made and remembered if it has none. */
export function recall<Key, Value>(
  map: Map<Key, Value>,
  key: Key,
  make: (key: Key) => Value,
): Value {
  let value = map.get(key);
  if (value === undefined) remember(map, key, (value = make(key)));
  return value;
}
