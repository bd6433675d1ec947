/* What the releases recorded, and a later release to read it. See docs/compatibility.md. */
#pragma once

#include "gen/dsl/lex.h"
#include "tests/support/harness.h"

/* Releases are numbered from 0, oldest first. */
enum { FIRST_RELEASE };
int release_count(void);
/* A path in a release's recording; and all that match a pattern, of which there must be some. */
const char *recorded(int release, const char *path);
Strings recorded_files(int release, const char *pattern);
/* The protocols that it bundled, under the paths that they had. */
Sources released_sources(int release);

/* As PROTOCHECK, for the program whose protocols tests/compatibility/edit-bundled has edited. */
#define EDITED(...) run_edited((const char *const[]){__VA_ARGS__, NULL})
ProcessResult run_edited(const char *const *arguments);

/* A copy of a file or folder that the test may change. */
const char *scratch_copy(const char *path);
/* The bytes of a file, which may be binary. */
Text file_bytes(const char *path);
void write_bytes(const char *path, Text bytes);
