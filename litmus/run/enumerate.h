/* Every small program, once: no two differ only by the order of threads or names of locations. */
#pragma once

#include "litmus/read/test.h"

enum { MAX_ENUMERATED = 6 };

/* An instruction that programs may use. It is plain, or else synchronises in the family's scope. */
typedef struct {
  Action action;
  bool plain;
} AccessKind;

typedef struct {
  int size; /* The number of accesses, where a fence counts as one. */
  LIST(AccessKind) kinds;
  SyncScope scope;
  bool one_cta;     /* All threads share a CTA, and there are at least two. Otherwise none do. */
  bool conditional; /* The rest of a thread may depend on an acquire that read some write. */
} ProgramFamily;

typedef struct {
  /* A LISA test from its initial state to a `locations` clause that names all it can observe. */
  const char *text;
  /* No run that gives each load some value written to its location has more outcomes than this. */
  int conceivable;
  ArenaMark mark; /* From before the text; the visitor may release it. */
} Enumerated;

/* Calls `visit`, simplest programs first, until it returns false; tells whether it never did. */
typedef bool ProgramVisitor(Enumerated program, void *context);
bool enumerate_programs(const ProgramFamily *family, ProgramVisitor *visit, void *context);
