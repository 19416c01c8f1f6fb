<script setup lang="ts">
import { computed } from 'vue';
import DropDown from '../components/DropDown.vue';
import TraitTable from '../components/TraitTable.vue';
import { useWorkbench } from '../stores/workbench';

const workbench = useWorkbench();
const connection = computed(() => workbench.connection);

const text = computed(() => {
  const { status, board, cause } = connection.value;
  if (board) return `${board.profileName} · Linux ${board.kernel}`;
  if (status === 'lost') return `Link lost: ${cause ?? 'the board closed it'}`;
  return status === 'connecting' ? 'Connecting…' : 'No board: runs are simulated';
});
</script>

<template>
  <div class="row">
    <span class="dot" :class="connection.status" />
    <span
      class="clip"
      :class="connection.status === 'lost' ? 'error' : 'muted'"
      role="status"
      :title="text"
      >{{ text }}</span
    >
    <DropDown
      v-if="connection.board"
      label="Detected"
      title="What was detected, and what is assumed"
    >
      <div class="stack sources">
        <p>
          The simulator follows what the board reports.
          <span class="muted">The rest is assumed from {{ connection.board.profileName }}.</span>
        </p>
        <TraitTable :traits="connection.board.traits" />
      </div>
    </DropDown>
    <DropDown v-if="connection.board" label="Sources">
      <div class="stack sources">
        <p>
          {{ connection.board.model }}
          <span v-if="connection.board.drafted" class="warning"
            >No profile matches it, so one was drafted. See the Editor.</span
          >
        </p>
        <table>
          <tbody>
            <tr v-for="{ source, present, detail } in connection.board.sources" :key="source">
              <td class="name">{{ source }}</td>
              <td :class="present ? 'good' : 'warning'">{{ present ? 'present' : 'absent' }}</td>
              <td class="muted">{{ detail }}</td>
            </tr>
          </tbody>
        </table>
      </div>
    </DropDown>
  </div>
</template>

<style scoped>
.dot {
  flex: none;
  width: 8px;
  height: 8px;
  margin-left: 6px;
  border: 1px solid var(--muted);
  border-radius: 50%;
}
.dot.connected {
  border: 0;
  background: var(--live);
}
.dot.lost {
  border: 0;
  background: var(--error);
}
.sources {
  width: 600px;
  padding: 6px;
}
td {
  padding: 2px 12px 2px 0;
  vertical-align: top;
}
.name {
  white-space: nowrap;
}
</style>
