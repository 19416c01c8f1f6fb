<script setup lang="ts">
import { computed, ref } from 'vue';
import type { ConnectRequest } from '#core/presentation/api/run-calls';
import type { UserError } from '#core/base/errors';
import ModalDialog from '../components/ModalDialog.vue';
import { challengeOf } from '#core/presentation/connect-challenges';

const props = defineProps<{ error: UserError }>();
const emit = defineEmits<{ answer: [answer: Partial<ConnectRequest>]; close: [] }>();
const challenge = computed(() => challengeOf(props.error)!);
const secret = ref('');
</script>

<template>
  <ModalDialog
    :title="challenge.title"
    :confirm-label="challenge.confirmLabel"
    @confirm="emit('answer', challenge.answer(secret, error.details))"
    @close="emit('close')"
  >
    <p>{{ error.message }}</p>
    <template v-if="challenge.secret">
      <label
        >{{ challenge.secret }}
        <input v-model="secret" class="grow" type="password" autocomplete="off" autofocus
      /></label>
      <p class="muted">It is used for this connection, and never stored.</p>
    </template>
  </ModalDialog>
</template>
