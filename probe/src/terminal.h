/* On a console, requests would be echoed among the replies, and Android has no stty to stop that. */
#pragma once

/* Does nothing where standard input is no terminal. */
void terminal_stop_echo(void);

void terminal_restore(void);
