import { defineStore } from 'pinia';
import { ref } from 'vue';
import { ask } from '../../api/client';
import { useWorkbench } from '../../stores/workbench';

/** The folder of the user's kernel, which is one of the workbench's settings. */
export const useKernelTree = defineStore('kernel-tree', () => {
  const folder = ref<string | null>(null);

  async function load(): Promise<void> {
    folder.value = await ask('getKernelTree', {});
  }

  async function choose(wanted: string): Promise<void> {
    await ask('setKernelTree', { folder: wanted || null });
    await load();
  }

  void useWorkbench().attempt(load);
  return { folder, choose };
});
