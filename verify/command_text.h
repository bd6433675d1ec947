/* Parts of a command that a report tells the user to run. */
#pragma once

#include "gen/dsl/size.h"

/* Quoted for a POSIX shell, if it needs to be. */
const char *shell_word(const char *text);
/* Such as "--caches 3 --addrs 2 --lease 1". */
const char *size_options(const Protocol *protocol, const Size *size);
