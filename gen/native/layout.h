/* Where each element of a state lies in the native explorer's words. Each cache has a block of
   whole words, all alike, so that permuting caches moves words; the rest follows the blocks.
   Stored states are packed further: the used bits of all words, end to end. */
#pragma once

#include "gen/model/interpreter.h"

/* An element's word and shift are linear in its indices. */
typedef struct {
  int word, shift, width; /* For an input, `word` is its offset among the inputs. */
  int word_strides[MAX_RANK], bit_strides[MAX_RANK];
} VarLayout;

/* The parts of a label are variables too. Each has words of its own, which count as having no used
   bits, and so are not stored. The step's number has the last word. */
typedef enum { LABEL_CACHES, LABEL_THREADS, LABEL_ADDRESSES, LABEL_STEP, LABEL_PARTS } LabelPart;

typedef struct {
  const Model *model;
  VarLayout *vars; /* For each variable. */
  VarList placed;  /* Those that have bits in the words. */
  int cache_words, words, packed_words;
  int *used_bits;    /* For each word. */
  int *packed_start; /* For each word: its first bit in a packed state. */
  int input_count;
  uint64_t
      *blank; /* For each word: zero, except that a label gives each member as its own origin. */
  const Var *labels[LABEL_PARTS]; /* NULL where there is nothing to tell. */
  int label_words;
} Layout;

const Layout *lay_out(const Model *model);
/* With the same packed states, for an explorer that labels its successors. See labels.h. */
const Layout *lay_out_labelled(const Model *model);
/* The bits of a packed state. */
int state_bits(const Layout *layout);
/* One more than the instances of all rules. */
int most_successors(const Model *model);
/* The bit at which an element starts, counting 64 for each word. */
int element_bit(const Layout *layout, const Var *var, const int *indices);
/* An element's value in a packed state. */
int packed_element(const Layout *layout, const uint64_t *packed, const Var *var,
                   const int *indices);
void pack_state(const Layout *layout, const uint64_t *words, uint64_t *packed);
/* A packed state as the interpreter of the same model has it. */
int *unpack_state(const Layout *layout, const Interpreter *interpreter, const uint64_t *packed);
/* The present tables of the model's inputs, for ExploreRequest.inputs. */
const int32_t *gather_inputs(const Layout *layout);
/* Equal for two layouts only if their packed states mean the same and have the same successors. */
uint64_t layout_fingerprint(const Layout *layout);
