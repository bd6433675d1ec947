/* What the two halves of the type checker share. */
#pragma once

#include "gen/dsl/check.h"

typedef enum { UNCHECKED, BEING_CHECKED, CHECKED } Progress;

typedef struct {
  Progress progress;
  int height; /* The longest chain of calls that starts with a call of it. */
} FunctionCheck;

/* What belongs to one function or cell. */
typedef struct {
  const Function *function; /* NULL in a cell. */
  Variables locals;
  const Variable *declaring; /* Whose first value is being checked. */
  int height;                /* The longest chain of calls from here so far. */
} Frame;

typedef struct {
  Protocol *protocol;
  Diagnostics *diagnostics;
  FunctionCheck *functions;
  Frame frame;
  int call_depth, depth, switch_parts_left;
  bool unbounded;
} Checker;

/* check_expressions.c */
TypeKind check_expression(Checker *checker, Node *node);
void expect_type(Checker *checker, Node *node, TypeKind wanted);
/* For what is stored in a variable, passed to it or returned as it. `target` may be NULL. */
void expect_for(Checker *checker, Node *node, const Variable *target);
/* A number that must be known before the search, or NULL. */
void check_fixed_number(Checker *checker, Node *node);
void require_writable(Checker *checker, const Node *node, bool only_read);
void gather_traits(Node *node);
/* False if the node is too deep to check. Else pair it with `checker->depth--`. */
bool go_deeper(Checker *checker, const Node *node);

/* check_types.c */
void check_statement(Checker *checker, Node *node);
void check_function(Checker *checker, const Function *checked, Place call_place);
