#include "terminal.h"

#include "system.h"

enum { TCGETS = 0x5401, TCSETS = 0x5402, ECHO = 0x8 };

static struct termios {
  uint32_t input_flags, output_flags, control_flags, local_flags;
  uint8_t discipline, characters[19];
} as_found;

void terminal_stop_echo(void) {
  sys(SYS_IOCTL, STDIN, TCGETS, &as_found);
  if (!(as_found.local_flags & ECHO)) return;
  struct termios quiet = as_found;
  quiet.local_flags &= ~ECHO;
  sys(SYS_IOCTL, STDIN, TCSETS, &quiet);
}

void terminal_restore(void) {
  if (as_found.local_flags & ECHO) sys(SYS_IOCTL, STDIN, TCSETS, &as_found);
}
