/* herd7's kinds files, which say for each test's name what its proposition may do. */
#pragma once

#include "litmus/read/test.h"

typedef struct {
  const char *test;
  Quantifier quantifier;
  Place place;
} TestKind;

typedef LIST(TestKind) TestKinds;

/* Allowed, Forbidden or Required. */
const char *kind_name(Quantifier quantifier);
/* False if the word is no kind. */
bool named_kind(const char *word, Quantifier *quantifier);
/* Stops at the first error. */
TestKinds kinds_read(const Source *source, Diagnostics *diagnostics);
/* NULL if the test's name has none. */
const TestKind *find_kind(const TestKinds *kinds, const char *test);
/* The test with this quantifier, and asserted unless its outcome is merely allowed. */
const LitmusTest *with_kind(const LitmusTest *test, Quantifier quantifier);
