/* Follows the value of each store through a replay: where it is copied to, and where it is lost. */
#pragma once

#include "verify/trace/history.h"

typedef struct {
  const char *name; /* Such as "A#2" for the second store to A; in a program, "x=1". */
  int location;     /* In Model.locations: an address, or a word of one. */
  const Part *address;
  const Actor *writer;       /* The cache whose operation it is. */
  int number;                /* Among all values, from 1. */
  int issued_at, written_at; /* -1 for an initial value. */
} StoredValue;

/* A value in one place: a field, a queue, a message or memory. */
typedef struct ValueCopy {
  const StoredValue *value;
  struct ValueCopy *source; /* NULL where the store wrote it. */
  const Var *var;
  Line line; /* For a message: where it goes. It may have no part. */
  const TraceMessage *message;
  const TraceMessage *snooped; /* The last on a bus in that step before it was made, or NULL. */
  int made_at;
  int lost_at;                         /* -1 while it is there. */
  const struct ValueCopy *replaced_by; /* Or NULL. */
  int copied_at;                       /* The last step that copied it, or -1. */
  bool written_back;                   /* It was copied towards memory. */
} ValueCopy;

typedef struct {
  int step, issued_at;
  const Actor *reader;
  int location;
  const char *content;       /* As the model has it. */
  const ValueCopy *copy;     /* NULL if no store put anything there. */
  const StoredValue *latest; /* Of the location, at that time. */
} ValueRead;

typedef struct {
  Trace *trace;
  const Step *step; /* Under way. */
  /* A monitor tells only old values from new ones, so the trace shows these in its place. */
  bool renames;
  LIST(StoredValue *) values;
  LIST(ValueCopy *) copies;
  LIST(ValueRead) reads;
  ValueCopy **in_state, **in_temporaries; /* What each element holds now. */
  const Interpreter *shown; /* Of the model, with the names of stores if it renames. */
  /* The rest is private to verify/trace/values.c. */
  int *tagged;
  Domain *names;
  Strings name_list;
  bool client_writes;
  ValueCopy **written; /* Where the client is about to write. */
} ValueHistory;

ValueHistory *follow_values(Trace *trace, const Interpreter *interpreter, const int *state);
/* Call these for each step: before it, before each assignment, at each note, and when it is in the
   trace. At a note, the result is a remark for the step, or NULL. */
void values_begin_step(ValueHistory *history, const Step *step);
void values_assign(ValueHistory *history, Interpreter *interpreter, const Stmt *assignment,
                   const int *state);
const char *values_note(ValueHistory *history, Interpreter *interpreter, const Stmt *note,
                        const int *state);
void values_end_step(ValueHistory *history, const Interpreter *interpreter);

/* The name of what an expression of the values' type holds. Only with `renames`. */
const char *value_name(const ValueHistory *history, Interpreter *interpreter, const int *state,
                       const Expr *expr);
/* The state as `shown` reads it. It is valid until the next call. */
const int *shown_state(const ValueHistory *history, const int *state);
