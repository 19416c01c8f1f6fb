<script setup lang="ts">
import { computed } from 'vue';
import EmptyState from '../../components/EmptyState.vue';
import OriginTag from '../../components/OriginTag.vue';
import { pickFiles } from '../../components/pick-files';
import { useDeviceTree } from '../../stores/device-tree';
import { useOpenFiles } from '../../stores/open-files';
import NodeDetails from './NodeDetails.vue';
import NodeTable from './NodeTable.vue';

const tree = useDeviceTree();
const openFiles = useOpenFiles();
const openFile = async () => openFiles(await pickFiles(), 'left');
const chosen = computed(() => tree.shown?.nodes.find(({ path }) => path === tree.chosenPath));
</script>

<template>
  <div v-if="tree.shown" class="stack fill">
    <header class="row">
      <OriginTag :origin="tree.shown.origin" />
      <h2 class="clip">{{ tree.shown.model }}</h2>
      <span class="mono muted clip grow">{{ tree.shown.source }}</span>
      <button class="quiet" @click="tree.shown = null">Close the tree</button>
    </header>
    <p v-if="tree.shown.origin === 'imported'" class="muted">
      A file does not say which drivers there are. To check those too, run
      <code>origen-bench doctor --dtb FILE --kernel DIR</code>.
    </p>
    <div class="parts grow">
      <NodeTable
        v-model="tree.chosenPath"
        :nodes="tree.shown.nodes"
        :findings="tree.shown.findings"
      />
      <NodeDetails
        v-if="chosen"
        :node="chosen"
        :nodes="tree.shown.nodes"
        :findings="tree.shown.findings"
        @choose="tree.chosenPath = $event"
      />
      <EmptyState v-else title="No node is chosen">
        Choose one to see what it needs and what needs it.
      </EmptyState>
    </div>
  </div>
  <EmptyState v-else title="No device tree is open">
    <p>
      Drop a .dtb here, or let the Doctor check a board, which reads the tree that it runs with.
    </p>
    <div><button @click="openFile">Open a file…</button></div>
  </EmptyState>
</template>

<style scoped>
.parts {
  display: grid;
  grid-template: minmax(0, 1fr) / minmax(0, 3fr) minmax(0, 2fr);
  gap: 8px;
}
</style>
