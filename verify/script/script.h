/* A script for `protocheck run`, checked against a protocol. docs/run.md describes the form. */
#pragma once

#include "gen/dsl/size.h"

typedef enum {
  LINE_GIVEN, /* Also for a `memory` line. */
  LINE_START, /* An operation, or an event of the controller's own. */
  LINE_TAKE,
  LINE_TICK,
  LINE_WAIT,
  LINE_EXPECT_STATE,
  LINE_EXPECT_MESSAGE,
} ScriptLineKind;

typedef struct {
  const char *name, *value;
  Place place;
} FieldValue;

/* What a kind of line does not use is NULL. */
typedef struct {
  ScriptLineKind kind;
  Place place;
  const char *actor; /* Such as "l1[0]"; or "memory", in an expectation. */
  const char *peer;  /* The other end of a message. */
  const char *address, *state;
  const char *await; /* Such as "awaits Data | Nack", or "waits". */
  const char *written, *result;
  LIST(FieldValue) fields;
  int thread, event, ticks;
  bool overlaps; /* The script goes on at once. */
} ScriptLine;

typedef struct {
  const Protocol *protocol;
  const Source *source;
  const char *name, *title;
  LIST(ScriptLine) lines;
  Strings addresses;
  const char *initial[MAX_ADDRESSES]; /* From a `memory` line, or NULL. */
  Strings values;                     /* The first stands for no value. */
  /* What the script sets, or -1: the protocol's parameters, and the numbers of caches and ways. */
  int *parameters;
  int caches, ways;
  int named[MAX_CONTROLLERS]; /* Of each controller: its highest index, plus one. */
  int threads;
} Script;

/* The names of the bundled scripts. */
Strings timeline_names(void);
/* A bundled script or a file. Exits with status 2 if there is none. */
const Source *script_source(const char *name);
/* For "l1[0]" or "l2"; NULL for what is no controller. */
const Controller *controller_of(const Protocol *protocol, const char *name);
/* NULL if there are errors. A doubtful name gets a warning in `diagnostics`. */
const Script *read_script(const Protocol *protocol, const Source *source, Diagnostics *diagnostics);
