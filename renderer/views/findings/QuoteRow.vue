<script setup lang="ts">
import type { SideName } from '#core/presentation/api/state';
import type { Evidence } from '#core/analysis/diagnosis/finding';
import { placeOf } from '#core/analysis/diagnosis/finding-text';
import { times } from '#core/base/text/wording';
import { useNavigation } from '../../stores/navigation';
import { useTimeline } from '../../stores/timeline';

/** A piece of evidence. It leads to its line, or else to its moment in the view `viewId`. */
const props = defineProps<{ side?: SideName; quote: Evidence; viewId?: string }>();
const navigation = useNavigation();
const timeline = useTimeline();

function go(side: SideName): void {
  const { line, timeUs } = props.quote;
  if (line !== undefined) return navigation.goToLine(side, line);
  if (timeUs !== undefined) timeline.pin(side, timeUs);
  navigation.viewId = props.viewId ?? 'log';
}
</script>

<template>
  <div :class="{ quote: side }">
    <button v-if="side && placeOf(quote)" class="link muted" @click="go(side)">
      {{ placeOf(quote) }}
    </button>
    <span class="mono"
      >{{ quote.text }}<span class="muted">{{ times(quote.count ?? 1) }}</span></span
    >
  </div>
</template>

<style scoped>
.quote {
  display: grid;
  grid-template-columns: minmax(58px, max-content) minmax(0, 1fr);
  align-items: baseline;
  gap: 8px;
}
.mono {
  grid-column: 2;
  overflow-wrap: anywhere;
}
</style>
