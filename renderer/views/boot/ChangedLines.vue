<script setup lang="ts">
import type { SideName } from '#core/presentation/api/state';
import type { LineList } from '#core/analysis/boot/compare-boots';
import { formatCount } from '#core/base/units';
import QuoteRow from '../findings/QuoteRow.vue';

defineProps<{ title: string; side: SideName; list: LineList }>();
</script>

<template>
  <section :aria-label="title">
    <h3>
      {{ title }} <span class="muted">{{ formatCount(list.total, 'line') }}</span>
    </h3>
    <div v-if="list.total" class="lines">
      <QuoteRow v-for="(quote, row) in list.lines" :key="row" :side="side" :quote="quote" />
      <p v-if="list.total > list.lines.length" class="muted">
        and {{ list.total - list.lines.length }} more
      </p>
    </div>
  </section>
</template>

<style scoped>
h3 span {
  font-weight: 400;
}
.lines {
  max-height: 40vh;
  padding: 5px 8px;
  overflow-y: auto;
  border-radius: var(--radius);
  background: var(--background);
  scrollbar-width: thin;
}
</style>
