/* Which fields of a line may be read before they are next written, for each combination of the
   line's control variables: its state, its await point and its flags. The analysis follows one
   line through every rule, and knows nothing of the others. */
#pragma once

#include "gen/model/model.h"

enum { MAX_MEMBERS = 64, MAX_KEYS = 512 };

/* A way in which a rule can change the line. Bit i of a mask stands for member i. */
typedef struct {
  int from, to;
  unsigned own_parameters;  /* The rule's parameters that name this line's cache or address. */
  uint64_t killed, written; /* Certainly, and possibly. */
} LineStep;

typedef LIST(LineStep) LineSteps;

typedef struct {
  const Var *first;                /* Its dimensions are those of the line. */
  int member_count, control_count; /* The control variables come first. */
  const Var *members[MAX_MEMBERS];
  int strides[MAX_MEMBERS]; /* A key is the sum of control values times their strides. */
  int key_count;
  uint64_t live[MAX_KEYS];
  LineSteps *steps; /* For each rule. */
} Liveness;

/* Whether a variable can be a member of the line whose state or await point is `first`. */
bool belongs_to_line(const Var *first, const Var *var);
/* The position of a variable among the members, or -1. */
int member_position(const Liveness *line, const Var *var);
int control_value(const Liveness *line, int key, int control);
int with_control(const Liveness *line, int key, int control, int value);
/* Fills `live` and `steps`, given the rest. */
void analyse_liveness(const Model *model, Liveness *line);

/* The analysis of the line whose state or await point is `first`, with just those two as controls.
   NULL if it is neither, or is `taken`; its members then are. */
Liveness *liveness_by_points(const Model *model, const Var *first, bool *taken);
/* Where a member of the line at these indices is dead. */
const Expr *is_dead(const Liveness *line, int member, const Expr *const *indices);
