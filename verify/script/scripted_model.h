/* A protocol under threads that may issue anything, and that write a script's values in turn. */
#pragma once

#include "gen/model/interpreter.h"
#include "verify/script/script.h"

typedef struct {
  const Script *script;
  const Model *model;
  const Expr *working; /* Some message, transaction, queue or automatic event is outstanding. */
  const Var *issued;   /* How many of the script's operations have been. */
  const Var *writes, *reads; /* For each thread. */
  int operations;
} ScriptedModel;

/* NULL if there are errors. */
const ScriptedModel *lower_script(const Script *script, const Size *size, Diagnostics *diagnostics);
const char *initial_text(const Script *script, int address);
/* Makes the next operation, if it writes, write this value; or with NULL, makes it the script's
   first. No thread may have an operation, and nothing is kept of their last ones. */
void aim_next_write(const ScriptedModel *scripted, const Interpreter *interpreter, int *state,
                    const char *value);
