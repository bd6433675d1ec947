/* A model's states, conditions and steps as circuits, for all numbers of caches up to some number
   at once. A wire for each cache says whether it is there. Quantifiers and loops pass over those
   that are not, so nothing depends on their elements. */
#pragma once

#include "gen/views/views.h"
#include "verify/proof/views/bus.h"
#include "verify/proof/views/element_bits.h"

/* The pointers that have been read, each once, by the position of its bit for cache 0. It has room
   for all from the start, so that it outlives an arena_release. */
typedef LIST(int) PointerReads;

/* A state is an array of `wire_count` wires: the bits of each element, temporaries included. */
typedef struct {
  Circuit *circuit;
  const Model *model;
  int caches;
  Wire *present; /* For each cache. Those that are there come first. */
  int wire_count;
  int *offsets; /* By a variable's id: its first wire in a state. */
  int *bounds;  /* By a bound's id: its present value. */
  PointerReads *reads;
} Encoder;

/* For `least` to `most` caches. It takes no notice of set_cache_count. */
Encoder new_encoder(Circuit *circuit, const Model *model, int least, int most);

/* The number of members of a domain, and of elements of a variable, with all the caches. */
int member_count(const Encoder *encoder, const Domain *domain);
int element_count(const Encoder *encoder, const Var *var);
/* The position of an element among its variable's; and the cache in whose block it is, or -1. */
int element_position(const Encoder *encoder, const Var *var, const int *indices);
int element_cache(const Encoder *encoder, const Var *var, int element);
/* The position in a state of an element's lowest bit. */
int element_offset(const Encoder *encoder, const Var *var, int element);
Bus element_value(const Encoder *encoder, const Wire *state, const Var *var, int element);

/* A state of new inputs. */
Wire *any_state(const Encoder *encoder);
/* Whether each element of a state variable is within its domain. */
Wire within_domains(const Encoder *encoder, const Wire *state);

Wire encode_condition(const Encoder *encoder, const Wire *state, const Expr *expr);
/* Binds the rule's parameters, and encodes its guard. */
Wire encode_guard(const Encoder *encoder, const Wire *state, const Move *move);

/* At most one of the three wires is true. If none is, `after` is the successor. */
typedef struct {
  Wire *after;
  Wire fails;
  Wire overflows; /* An element gets a value outside its domain. */
  Wire is_no_step;
} Effect;

Effect encode_statement(const Encoder *encoder, const Wire *before, const Stmt *stmt);
Wire has_successor(const Encoder *encoder, const Effect *effect);
