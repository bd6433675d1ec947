/* A model for any number of caches, made ready for a proof by views. docs/any-size.md has the
   theorem and its proof.

   A *view* is the homes' part with one block; see gen/model/blocks.h. The invariant says that the
   model's facts hold, and that every cache's view is in one set. If that is inductive and safe at
   each size up to the *bound*, it is so at every size. */
#pragma once

#include "gen/model/blocks.h"
#include "gen/model/interpreter.h"

enum { MAX_BOUND = 32 };

typedef struct {
  /* The model as lowered, with a summary for each pointer and set: a variable of the homes' part
     that says whether it names any cache. More facts tie the two together, and let no pointer name
     two. */
  Model *model;
  Uncovered uncovered; /* If there is something, the rest means nothing. */
  int bound;
  /* By a rule's id: once its guard holds, what it does to the homes' part and to its own caches
     depends on no cache that neither a pointer nor an argument names. */
  bool *is_exact;
} ViewModel;

/* Takes over a model with unbounded caches, and changes it. */
ViewModel view_model(Model *model);

/* A number for each element of a variable: whether it has `value`, or for MAGNITUDE, the element
   itself. `rises` negates that number. */
enum { MAGNITUDE = -1 };

typedef struct {
  const Var *var;
  int value;
  bool rises;
} Measure;

/* A list of measures shows that work drains. For a step and some elements, the *deciding* measure
   is the first whose number the step changes for one of them. The step *climbs* there if one of
   those numbers grows, and *descends* if there is a deciding measure and none grows.

   An enabled involuntary step is *allowed* unless its rule is exact and it climbs on the homes'
   part and the blocks of its arguments. In the invariant, each allowed step that has a successor
   descends on the whole state, and some step is allowed wherever work is outstanding. */
typedef LIST(Measure) Measures;

/* The references to nodes: these two, and then VIEW_NODES plus a position. */
enum { NO_VIEWS, ALL_VIEWS, VIEW_NODES };

/* `low` if the bit is 0, and else `high`. Both are earlier than the node. */
typedef struct {
  int bit, low, high;
} ViewNode;

/* A set of views, as a decision diagram. A variable that it has no bit of may have any value. */
typedef struct {
  LIST(BlockBit) bits;
  LIST(ViewNode) nodes;
  int root;
  Measures measures; /* If the model checks livelock. */
} ViewSet;

/* Whether a state of the interpreter's model, which has the set's variables, has this cache's view
   in the set. */
bool has_view(const ViewSet *set, const Interpreter *interpreter, const int *state, int cache);
