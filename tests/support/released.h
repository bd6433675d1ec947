/* What the first release recorded, and a later release to read it. See docs/compatibility.md. */
#pragma once

#include "tests/support/harness.h"

#define RELEASED "tests/compatibility/0.1.0/"

/* As PROTOCHECK, for the program whose protocols tests/compatibility/edit-bundled has edited. */
#define EDITED(...) run_edited((const char *const[]){__VA_ARGS__, NULL})
ProcessResult run_edited(const char *const *arguments);

/* A copy of a file or folder that the test may change. */
const char *scratch_copy(const char *path);
/* The bytes of a file, which may be binary. */
Text file_bytes(const char *path);
void write_bytes(const char *path, Text bytes);
