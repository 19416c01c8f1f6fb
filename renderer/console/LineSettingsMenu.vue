<script setup lang="ts">
import { computed, useId } from 'vue';
import { COMMON_BAUD_RATES, DATA_BITS, FLOW_CONTROLS, MAX_BAUD } from '#core/formats/line-settings';
import { DEFAULT_LINE_SETTINGS, PARITIES, STOP_BITS } from '#core/formats/line-settings';
import { describeLineSettings, type LineSettings } from '#core/formats/line-settings';
import DropDown from '../components/DropDown.vue';

const CHOICES = [
  { field: 'dataBits', label: 'Data bits', values: DATA_BITS },
  { field: 'parity', label: 'Parity', values: PARITIES },
  { field: 'stopBits', label: 'Stop bits', values: STOP_BITS },
  { field: 'flowControl', label: 'Flow control', values: FLOW_CONTROLS },
] as const;

/** With no settings at all, a console server keeps its own. */
const props = defineProps<{ settings: Partial<LineSettings> }>();
const emit = defineEmits<{ change: [changes: Partial<LineSettings>] }>();
const ratesId = useId();
const whole = computed(() => ({ ...DEFAULT_LINE_SETTINGS, ...props.settings }));
const isChosen = computed(() => Object.keys(props.settings).length > 0);

function changeBaud({ target }: Event): void {
  const field = target as HTMLInputElement;
  if (field.value && field.reportValidity()) emit('change', { baud: field.valueAsNumber });
}

function choose({ field, values }: (typeof CHOICES)[number], { target }: Event): void {
  emit('change', { [field]: values[(target as HTMLSelectElement).selectedIndex] });
}
</script>

<template>
  <DropDown
    :label="isChosen ? describeLineSettings(whole) : 'The server\'s settings'"
    title="Line settings"
  >
    <div class="stack settings">
      <label>
        Baud rate
        <input
          :key="settings.baud"
          type="number"
          min="1"
          :max="MAX_BAUD"
          :list="ratesId"
          :placeholder="String(settings.baud ?? '')"
          @change="changeBaud"
          @keydown.enter.prevent="($event.target as HTMLElement).blur()"
        />
      </label>
      <datalist :id="ratesId">
        <option v-for="rate in COMMON_BAUD_RATES" :key="rate" :value="rate" />
      </datalist>
      <label v-for="choice in CHOICES" :key="choice.field">
        {{ choice.label }}
        <select :value="whole[choice.field]" @change="choose(choice, $event)">
          <option v-for="value in choice.values" :key="value" :value="value">{{ value }}</option>
        </select>
      </label>
    </div>
  </DropDown>
</template>

<style scoped>
.settings {
  padding: 6px;
}
label {
  justify-content: space-between;
}
input,
select {
  width: 110px;
}
/* The field stays empty, or the browser would list only the rates that match it. */
input::placeholder {
  color: var(--text);
}
</style>
