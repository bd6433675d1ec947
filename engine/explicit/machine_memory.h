/* How much more memory this process can have. It uses no arena, so any thread may ask. */
#pragma once

#include <stdint.h>

/* What /proc and the control groups under `root` ("" for this machine) say is free. */
uint64_t available_memory(const char *root);
