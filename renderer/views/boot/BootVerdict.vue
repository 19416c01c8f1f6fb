<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { FACT_NAMES, type Boot, type BootFacts } from '#core/analysis/boot/boot';
import { useNavigation } from '../../stores/navigation';
import QuoteRow from '../findings/QuoteRow.vue';

const OUTCOME_CLASSES = { completed: 'good', stopped: 'error', unfinished: '' };

const props = defineProps<{ side: SideName; boot: Boot }>();
const navigation = useNavigation();
const facts = computed(() => Object.entries(props.boot.facts) as [keyof BootFacts, string][]);
const quoteGroups = computed(() => {
  const { outcome, firstError, followed, lastLine, otherErrors } = props.boot.verdict;
  const isQuoted = [firstError, ...followed].some((quote) => quote?.text === lastLine?.text);
  const groups = {
    'First error': firstError ? [firstError] : [],
    'Followed by': followed,
    'Last line': lastLine && !isQuoted && outcome !== 'completed' ? [lastLine] : [],
    [firstError ? 'Earlier errors' : 'Errors on the way']: otherErrors,
  };
  return Object.entries(groups).filter(([, quotes]) => quotes.length);
});
</script>

<template>
  <section class="panel stack" aria-label="Verdict">
    <header class="row">
      <h2 class="grow" :class="OUTCOME_CLASSES[boot.verdict.outcome]">
        {{ boot.verdict.summary }}
      </h2>
      <button
        v-if="boot.verdict.outcome === 'stopped'"
        class="link"
        @click="navigation.viewId = 'findings'"
      >
        What to do
      </button>
    </header>
    <p v-if="boot.verdict.cause">Cause: {{ boot.verdict.cause.title }}.</p>
    <p v-if="boot.verdict.outcome === 'unfinished'" class="muted">
      Nothing shows that it stopped: this may be an excerpt, or the board may still be booting.
    </p>
    <dl>
      <template v-for="[name, quotes] in quoteGroups" :key="name">
        <dt class="muted">{{ name }}</dt>
        <dd><QuoteRow v-for="(quote, row) in quotes" :key="row" :side="side" :quote="quote" /></dd>
      </template>
      <template v-for="[fact, value] in facts" :key="fact">
        <dt class="muted">{{ FACT_NAMES[fact] }}</dt>
        <dd>{{ value }}</dd>
      </template>
    </dl>
  </section>
</template>

<style scoped>
h2 {
  font-size: 13.5px;
}
dl {
  display: grid;
  grid-template-columns: 104px minmax(0, 1fr);
  align-items: baseline;
  gap: 2px 8px;
  overflow-wrap: anywhere;
}
</style>
