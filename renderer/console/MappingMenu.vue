<script setup lang="ts">
import {
  areRivals,
  CHARACTER_MAP_NAMES,
  CHARACTER_MAPS,
} from '#core/reading/console/character-map';
import type { CharacterMapName } from '#core/reading/console/character-map';
import DropDown from '../components/DropDown.vue';
import { useConsole } from './console-store';

const store = useConsole();

function toggle(name: CharacterMapName): void {
  const { maps } = store.display;
  const others = maps.filter((other) => other !== name && !areRivals(name, other));
  store.display.maps = maps.includes(name) ? others : [...others, name];
}
</script>

<template>
  <DropDown label="Mapping" title="Line ends, Backspace and echo">
    <div class="stack maps">
      <label><input v-model="store.display.hasLocalEcho" type="checkbox" /> Local echo</label>
      <label v-for="name in CHARACTER_MAP_NAMES" :key="name">
        <input
          type="checkbox"
          :checked="store.display.maps.includes(name)"
          @change="toggle(name)"
        />
        <span class="grow">{{ CHARACTER_MAPS[name].description }}</span>
        <span class="mono muted">{{ name }}</span>
      </label>
    </div>
  </DropDown>
</template>

<style scoped>
.maps {
  gap: 4px;
  width: 300px;
  padding: 6px;
}
</style>
