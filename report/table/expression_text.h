/* Expressions of the DSL as short phrases, with what is known of them filled in. */
#pragma once

#include "gen/dsl/protocol.h"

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

typedef struct {
  const Protocol *protocol;
  const Controller *controller;
  int event;
  int state; /* -1 if unknown. */
  const Argument *arguments;
} Knowledge;

ExpressionText expression_text(const Knowledge *known, const Node *node);
ExpressionText negated(ExpressionText phrase);
const char *variable_wording(const Knowledge *known, const Variable *variable);
