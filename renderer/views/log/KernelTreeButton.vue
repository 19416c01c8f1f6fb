<script setup lang="ts">
import { ref } from 'vue';
import ModalDialog from '../../components/ModalDialog.vue';
import { useTask } from '../../components/use-task';
import { useKernelTree } from './kernel-tree-store';

const tree = useKernelTree();
const isAsking = ref(false);
const typed = ref('');
const saving = useTask<void>();

function open(): void {
  typed.value = tree.folder ?? '';
  saving.clear();
  isAsking.value = true;
}

async function save(): Promise<void> {
  await saving.start(() => tree.choose(typed.value));
  isAsking.value = saving.problem !== null;
}
</script>

<template>
  <button :title="tree.folder ?? 'Lead from a line to the code that prints it'" @click="open">
    Kernel tree…
  </button>
  <Teleport to="body">
    <ModalDialog
      v-if="isAsking"
      title="Your kernel tree"
      confirm-label="Use this tree"
      @confirm="save"
      @close="isAsking = false"
    >
      <p class="muted">
        A chosen log line then shows the code that prints it. If you build with O=, name that
        folder, so that its vmlinux can place backtraces. The tree is only read.
      </p>
      <label>
        Folder <input v-model.trim="typed" class="grow mono" placeholder="~/linux" autofocus />
      </label>
      <p v-if="saving.problem" class="error" role="alert">{{ saving.problem }}</p>
    </ModalDialog>
  </Teleport>
</template>
