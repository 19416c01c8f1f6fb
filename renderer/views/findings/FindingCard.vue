<script setup lang="ts">
import type { SideName } from '#core/presentation/api/state';
import type { Finding } from '#core/analysis/diagnosis/finding';
import { FINDING_KINDS, TOPICS } from '#core/formats/finding-kinds';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import CopyButton from '../../components/CopyButton.vue';
import ProseText from './ProseText.vue';
import QuoteRow from './QuoteRow.vue';

const SEVERITY_NAMES = { error: 'Error', warning: 'Warning', info: 'Note' };

/** Without a side, the evidence leads nowhere. */
defineProps<{ side?: SideName; finding: Finding }>();
</script>

<template>
  <article class="panel stack" :data-severity="finding.severity" :aria-label="finding.title">
    <header class="row">
      <strong class="severity">{{ SEVERITY_NAMES[finding.severity] }}</strong>
      <h2 class="grow">{{ finding.title }}</h2>
      <span class="tag muted" title="How sure this is">{{ finding.confidence }}</span>
      <slot />
      <CopyButton class="quiet" what="this finding" :text="findingsText([finding])" />
    </header>
    <p>{{ finding.explanation }}</p>
    <div v-if="finding.evidence.length" class="evidence">
      <QuoteRow
        v-for="(quote, index) in finding.evidence"
        :key="index"
        :side="side"
        :quote="quote"
        :view-id="TOPICS[FINDING_KINDS[finding.kind].topic].view"
      />
    </div>
    <div v-if="finding.actions.length">
      <h3 class="muted">What to do</h3>
      <ul>
        <li v-for="action in finding.actions" :key="action"><ProseText :text="action" /></li>
      </ul>
    </div>
  </article>
</template>

<style scoped>
article {
  --severity: var(--muted);
  border-left: 3px solid var(--severity);
  overflow-wrap: anywhere;
}
[data-severity='error'] {
  --severity: var(--error);
}
[data-severity='warning'] {
  --severity: var(--warning);
}
header {
  align-items: baseline;
}
.severity {
  flex: none;
  color: var(--severity);
}
h2 {
  font-size: 13.5px;
}
h3 {
  font-size: 11px;
  font-weight: 500;
}
p,
ul {
  max-width: 110ch;
}
ul {
  margin: 0;
  padding-left: 16px;
}
.evidence {
  padding: 5px 8px;
  border-radius: var(--radius);
  background: var(--background);
}
</style>
