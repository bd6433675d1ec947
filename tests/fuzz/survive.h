/* For fuzzing the readers of stored files, which exit when they refuse their input. */
#pragma once

#include "base/memory.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Runs `read` on a file with these bytes. Bad input and the time limit for one input end only this
   call, and an internal error aborts. What it took from the arena, Jansson or fopen is given back.
 */
void survive_reading(const uint8_t *bytes, size_t size, void (*read)(const char *path));
