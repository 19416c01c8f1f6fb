<script setup lang="ts">
import { computed, reactive } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { Boot } from '#core/analysis/boot/boot';
import { defaultPair } from '#core/analysis/boot/compare-boots';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import QuoteRow from '../findings/QuoteRow.vue';
import ChangeTable from './ChangeTable.vue';
import ChangedLines from './ChangedLines.vue';

interface Choice {
  side: SideName;
  capture: number;
  boot: Boot;
}

const ROLES = { subject: 'Compare', baseline: 'against' } as const;
const SIDE_TITLES = { left: 'Left', right: 'Right' };
type Role = keyof typeof ROLES;

const props = defineProps<{ choices: Choice[] }>();
const chosenKeys = reactive<Partial<Record<Role, string>>>({});

const idOf = ({ capture, boot }: Choice) => ({ capture, number: boot.number });
const keyOf = ({ capture, boot }: Choice) => `${capture}/${boot.number}`;

const pair = computed(() => {
  // A session's own last good boot says more than another log does.
  const left = props.choices.filter(({ side }) => side === 'left');
  const defaults = (defaultPair(left) ?? defaultPair(props.choices))!;
  const chosen = (role: Role) =>
    props.choices.find((choice) => keyOf(choice) === chosenKeys[role]) ?? defaults[role];
  return { subject: chosen('subject'), baseline: chosen('baseline') };
});

const comparison = useAnswer(
  () => ({ baseline: idOf(pair.value.baseline), subject: idOf(pair.value.subject) }),
  (boots) => ask('compareBoots', boots),
);
</script>

<template>
  <section class="panel stack" aria-label="Differences">
    <header class="row wrap">
      <label v-for="(name, role) in ROLES" :key="role">
        {{ name }}
        <select
          :value="keyOf(pair[role])"
          @change="chosenKeys[role] = ($event.target as HTMLSelectElement).value"
        >
          <option v-for="choice in choices" :key="keyOf(choice)" :value="keyOf(choice)">
            {{ SIDE_TITLES[choice.side] }}, boot {{ choice.boot.number }}:
            {{ choice.boot.verdict.summary }}
          </option>
        </select>
      </label>
    </header>
    <template v-if="comparison">
      <section v-if="comparison.lost.length" aria-label="Lost devices">
        <template v-for="{ device, before, after } in comparison.lost" :key="device">
          <h3 class="error">Lost: {{ device }}</h3>
          <QuoteRow v-if="before" :side="pair.baseline.side" :quote="before" />
          <QuoteRow v-if="after" :side="pair.subject.side" :quote="after" />
        </template>
      </section>
      <ChangeTable :comparison="comparison" />
      <div class="pair">
        <ChangedLines title="Appeared" :side="pair.subject.side" :list="comparison.appeared" />
        <div class="stack">
          <ChangedLines title="Vanished" :side="pair.baseline.side" :list="comparison.vanished" />
          <ChangedLines
            v-if="comparison.notReached.total"
            title="Never reached"
            :side="pair.baseline.side"
            :list="comparison.notReached"
          />
        </div>
      </div>
      <p class="muted">Lines that differ only in addresses, counts or times count as the same.</p>
    </template>
  </section>
</template>
