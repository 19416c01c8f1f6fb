/* The linker sends the start-up code's call here, since no .symver reaches into crt1.o. */

int old_start_main(void *main, int count, char **arguments, void *init, void *fini,
                   void *loader_fini, void *stack_end);

int __wrap___libc_start_main(void *main, int count, char **arguments, void *init, void *fini,
                             void *loader_fini, void *stack_end) {
  return old_start_main(main, count, arguments, init, fini, loader_fini, stack_end);
}
