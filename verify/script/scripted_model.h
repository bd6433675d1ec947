/* A protocol under threads that may issue anything, and that write a script's values in turn. */
#pragma once

#include "gen/model/interpreter.h"
#include "verify/script/script.h"

typedef struct {
  const Script *script;
  const Model *model;
  const Expr *working; /* Some message, transaction, queue or automatic event is outstanding. */
  const Var *issued;   /* How many of the script's operations have been. */
  int operations;
} ScriptedModel;

/* NULL if there are errors. */
const ScriptedModel *lower_script(const Script *script, const Size *size, Diagnostics *diagnostics);
/* Makes the next operation, if it writes, write the initial value of an address; or with -1, makes
   it the script's first. */
void aim_next_write(const ScriptedModel *scripted, const Interpreter *interpreter, int *state,
                    int address);
