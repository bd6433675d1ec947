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
  bool local; /* The present rules run rarely, since their results are remembered. */
} CEmitter;

void emit_c_expr(CEmitter *emitter, const Expr *expr);
void emit_c_stmt(CEmitter *emitter, const Stmt *stmt);
/* Declares the temporaries that a statement uses. */
void emit_c_temporaries(CEmitter *emitter, const Stmt *stmt);
/* The tables of swaps, and the functions that do them. */
void emit_c_swap_tables(CEmitter *emitter);
void emit_c_swaps(CEmitter *emitter);
