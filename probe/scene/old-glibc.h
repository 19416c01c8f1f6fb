/*
 * Binds the program to glibc 2.4, the first for ARM EABI, so that it loads on a 2012 userland.
 * glibc 2.34 gave these symbols new versions. The compiler includes this in every file.
 */
#pragma once

__asm__(".symver dlopen, dlopen@GLIBC_2.4");
__asm__(".symver dlsym, dlsym@GLIBC_2.4");
__asm__(".symver dlerror, dlerror@GLIBC_2.4");
__asm__(".symver old_start_main, __libc_start_main@GLIBC_2.4");
