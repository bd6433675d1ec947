/* The C back end: a self-contained explorer (gen/native/explorer.h) for one model. */
#pragma once

#include "gen/native/layout.h"

const char *emit_c(const Layout *layout);

/* Between its files. */
typedef struct {
  const Layout *layout;
  Text text;
  int *fixed;   /* For each bound: its value in an unrolled loop, or -1. */
  bool in_step; /* Variables are read from the successor, not the state. */
  int label;    /* Of the end of the present step. */
  bool label_used;
  bool local;     /* The present rules run rarely, since their results are remembered. */
  Strings shared; /* The bodies of the functions that steps share. */
} CEmitter;

void emit_c_expr(CEmitter *emitter, const Expr *expr);
void emit_c_stmt(CEmitter *emitter, const Stmt *stmt);
/* The two ways in which code is kept short, since compiling takes longer than most searches. Each
   emits nothing, and returns false or 0, where it does not apply; the second counts the statements
   that it has emitted. */
bool emit_c_table(CEmitter *emitter, const Expr *expr);
int emit_c_shared(CEmitter *emitter, const Stmt *const *stmts, int count);
/* The definitions of the functions that emit_c_shared has called. */
const char *shared_functions(const CEmitter *emitter);
/* The value of an expression of constants and unrolled bounds alone; else -1. */
int known_value(const CEmitter *emitter, const Expr *expr);
/* Declares the temporaries that a statement uses. */
void emit_c_temporaries(CEmitter *emitter, const Stmt *stmt);
/* The tables of swaps, and the functions that do them. */
void emit_c_swaps(Text *text, const Layout *layout);
