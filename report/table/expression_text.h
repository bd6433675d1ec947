/* Expressions of the DSL as short phrases, with what is known of them filled in. */
#pragma once

#include "gen/dsl/size.h"

typedef enum { TRUTH_UNKNOWN, TRUTH_FALSE, TRUTH_TRUE } Truth;

typedef struct {
  const char *text;
  Precedence precedence; /* Of its outermost operator. */
  Truth truth;
} ExpressionText;

/* A function's parameter, and what the caller gave for it. */
typedef struct Argument {
  const Variable *variable;
  ExpressionText phrase;
  const struct Argument *outer;
} Argument;

/* What a function without parameters is taken to return, or else a flag of the line to be. */
typedef struct Assumption {
  const Function *test;
  const Variable *flag;
  bool holds;
  const struct Assumption *outer;
} Assumption;

typedef struct {
  const Protocol *protocol;
  const Size *size; /* Or NULL. */
  const Controller *controller;
  Mask events; /* One of these started the cell. */
  int state;   /* -1 if unknown. */
  const Argument *arguments;
  const Assumption *assumed;
  const Function *defined; /* The function whose parameters stand for themselves, or NULL. */
} Knowledge;

ExpressionText expression_text(const Knowledge *known, const Node *node);
ExpressionText negated(ExpressionText phrase);
const char *variable_wording(const Knowledge *known, const Variable *variable);
/* The set of an AWAIT or event_in; 0 if it has a parameter that may be any event. */
Mask known_events(const Knowledge *known, const Node *call);
