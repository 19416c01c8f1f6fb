<script setup lang="ts">
import { computed } from 'vue';
import type { OutlineNode } from '#core/analysis/devices/outline';
import type { Finding } from '#core/analysis/diagnosis/finding';
import FindingCard from '../findings/FindingCard.vue';
import { findingsOn, linkName, nameOf, toneOf } from './nodes';

const props = defineProps<{ node: OutlineNode; nodes: OutlineNode[]; findings: Finding[] }>();
defineEmits<{ choose: [path: string] }>();

const byPath = computed(() => new Map(props.nodes.map((one) => [one.path, one])));

/** A supplier that is a part with no row, such as a group of pins, is shown by the device above it. */
function rowOf(path: string): OutlineNode | undefined {
  return path ? (byPath.value.get(path) ?? rowOf(path.slice(0, path.lastIndexOf('/')))) : undefined;
}

function entry(path: string, link: string) {
  const row = rowOf(path);
  return { name: nameOf(path), link, row, tone: row && toneOf(row, props.findings) };
}

const lists = computed(() => {
  const { node, nodes } = props;
  const path = node.pathToRoot.map((step) => entry(step.node, linkName(step)));
  const consumers = nodes.flatMap((other) =>
    other.suppliers
      .filter((supplier) => other.state !== 'disabled' && rowOf(supplier.node)?.path === node.path)
      .map((supplier) => entry(other.path, linkName(supplier))),
  );
  return [
    {
      title: 'Path to the root',
      entries: path.length ? [entry(node.path, ''), ...path] : [],
      isPath: true,
    },
    { title: 'Needs', entries: node.suppliers.map((one) => entry(one.node, linkName(one))) },
    { title: 'Needed by', entries: consumers },
  ].filter(({ entries }) => entries.length);
});
</script>

<template>
  <section class="stack details" aria-label="The chosen node">
    <header class="panel">
      <h2 class="mono">{{ node.path }}</h2>
      <p class="muted">{{ node.compatible.map((one) => `"${one}"`).join(', ') }}</p>
      <p v-if="node.device" class="muted">
        The kernel calls it <span class="mono">{{ node.device }}</span>.
      </p>
    </header>
    <section
      v-for="{ title, entries, isPath } in lists"
      :key="title"
      class="panel"
      :class="{ path: isPath }"
      :aria-label="title"
    >
      <h3 class="muted">{{ title }}</h3>
      <ol>
        <li v-for="({ name, link, row, tone }, index) in entries" :key="index" class="row">
          <button v-if="row" class="link mono" @click="$emit('choose', row.path)">
            {{ name }}
          </button>
          <span v-else class="mono">{{ name }}</span>
          <span class="muted clip grow">{{ link }}</span>
          <strong v-if="isPath && index === entries.length - 1" class="tag">mend this</strong>
          <span :class="tone ?? 'muted'">{{ row?.state }}</span>
        </li>
      </ol>
    </section>
    <FindingCard
      v-for="(finding, rank) in findingsOn(node, findings)"
      :key="rank"
      class="finding"
      :finding="finding"
    />
  </section>
</template>

<style scoped>
.details {
  overflow-y: auto;
  overflow-wrap: anywhere;
}
h3 {
  font-size: 11px;
  font-weight: 500;
}
ol {
  margin: 0;
  padding: 0;
}
li {
  min-height: 22px;
  white-space: nowrap;
}
/* The answer comes before the node's other links. */
.details > section:not(.path) {
  order: 1;
}
.path li + li::before {
  content: '↳' / '';
  color: var(--muted);
}
</style>
