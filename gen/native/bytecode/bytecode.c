/* The bytecode's side of the frame (see runtime/successors.h), with the model's sizes as data. */
#include "gen/native/bytecode/bytecode.h"

#include "gen/native/bytecode/jit.h"
#include "gen/native/rule_tree.h"
#include "gen/native/symmetries.h"

/* The arrays that the frame declares. Each form that is swapped has room for a second. */
typedef struct {
  ptrdiff_t state, lone, memory, memos, least, forms, blocks;
} Workspaces;

typedef struct {
  Layout layout;
  Symmetries symmetries;
  int caches, most_successors;
  const uint64_t *local_bits;
  const Routine *routines;
  Workspaces starts; /* In the scratch memory, in words. */
  uint64_t *scratch; /* Only in the copy that a call makes. */
} Frame;

typedef Machine Output;

#define CACHES (frame->caches)
#define LOCAL_CACHES (frame->local_bits ? frame->caches : 0)
#define CACHE_WORDS (frame->layout.cache_words)
#define WORDS (frame->layout.words)
#define PACKED_WORDS (frame->layout.packed_words)
#define LABEL_WORDS (frame->layout.label_words)
#define MAX_SUCCESSORS (frame->most_successors)
#define USED_BITS (frame->layout.used_bits)
#define PACKED_START (frame->layout.packed_start)
#define BLANK (frame->layout.blank)
#define LOCAL_BITS (frame->local_bits)
#define SORTS_CACHES (frame->symmetries.sorts_caches)

#define EACH_SIZED EACH
/* NOLINTNEXTLINE(bugprone-macro-parentheses): a type cannot be parenthesised. */
#define WORKSPACE(type, name, count)                                                               \
  type *const name = (type *)(frame->scratch + frame->starts.name)
#define LOAD load
#define RUN(routine, state, output) run(&frame->routines[ROUTINE_##routine], output)
#define SWAP_COUNT(members) (frame->symmetries.members.swaps.count)
#define SWAPPED(members, ...) swapped(&frame->symmetries.members, __VA_ARGS__)

/* A group is large, so that reading the tables of moves costs little for each state. */
#define LANES 4
enum { VECTORS = 8, SWAPS_IN_PLACE = false };

#include "gen/native/runtime/lanes.h"

INLINE void load(const uint64_t *state, Machine *machine) {
  machine->state = state;
  for (size_t word = 0; word < machine->words; word++) machine->memory[word] = state[word];
}

INLINE uint32_t run(const Routine *routine, Machine *machine) {
  return routine->run(machine, routine->first);
}

/* Into a half of the space that the form is not in. */
INLINE Lanes *swapped(const Permutations *permutations, int nth, const Lanes *form, Lanes *space,
                      int words) {
  const BitMoves *const moves = &permutations->moves[permutations->swaps.items[nth]];
  const BitMove *move = moves->items, *const end = move + moves->count;
  Lanes *const target = form == space ? space + words * VECTORS : space;
  EACH (word, words) {
    Lanes sum[VECTORS] = {{0}};
    for (; move < end && move->to == word && move->shift < 0; move++)
      EACH_FIXED (v, VECTORS)
        sum[v] |= (form[move->from * VECTORS + v] & move->mask) >> -move->shift;
    for (; move < end && move->to == word; move++)
      EACH_FIXED (v, VECTORS)
        sum[v] |= (form[move->from * VECTORS + v] & move->mask) << move->shift;
    EACH_FIXED (v, VECTORS) target[word * VECTORS + v] = sum[v];
  }
  return target;
}

#include "gen/native/runtime/least_forms.h"
#include "gen/native/runtime/successors.h"

/* Without states, it writes the initial one. */
INLINE void expand_in(Frame copy, const uint64_t *states, uint32_t count, Expansion *expansion) {
  const Frame *const frame = &copy;
  copy.scratch = expansion->scratch;
  WORKSPACE(uint64_t, memory, 0);
  Machine machine = {.memory = memory,
                     .words = (size_t)WORDS,
                     .row_length = (size_t)ROW,
                     .rows = frame->scratch,
                     .inputs = expansion->inputs,
                     .counts = expansion->counts};
  if (states)
    write_successors(frame, states, count, &machine, expansion);
  else
    write_initial(frame, &machine);
  finish_successors(frame, machine.rows, machine.count, expansion);
}

#ifdef __x86_64__
__attribute__((target("avx2"), flatten)) static void
expand_avx2(const uint64_t *states, uint32_t count, Expansion *expansion) {
  Frame frame = *(const Frame *)expansion->program;
  if (frame.layout.cache_words > 1 || frame.layout.label_words) {
    expand_in(frame, states, count, expansion);
    return;
  }
  /* As it usually is. Constants make much shorter code. */
  frame.layout.cache_words = 1;
  frame.layout.label_words = 0;
  expand_in(frame, states, count, expansion);
}
#endif

static void expand(const uint64_t *states, uint32_t count, Expansion *expansion) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    expand_avx2(states, count, expansion);
    return;
  }
#endif
  expand_in(*(const Frame *)expansion->program, states, count, expansion);
}

static void initial(Expansion *expansion) { expand(NULL, 0, expansion); }

/* Each starts a cache line. */
static ptrdiff_t reserve(ptrdiff_t *used, ptrdiff_t words) {
  const ptrdiff_t start = (*used + 7) / 8 * 8;
  *used = start + words;
  return start;
}

const Explorer *bytecode_explorer(const Layout *layout, BytecodeOptions options) {
  Program *const program = translate_model(layout, options.rolled);
  if (options.jit) add_machine_code(program);
  Frame *const frame = NEW_WITH(
      Frame, .layout = *layout, .symmetries = find_symmetries(layout),
      .caches = layout->model->caches->size, .most_successors = most_successors(layout->model),
      .local_bits = local_bits(layout), .routines = program->routines.items);
  ptrdiff_t used = FRAME_WORDS;
  frame->starts.state = reserve(&used, WORDS);
  frame->starts.lone = reserve(&used, WORDS);
  frame->starts.memory = reserve(&used, program->memory_words);
  frame->starts.memos = reserve(&used, CACHES);
  frame->starts.least = reserve(&used, WORDS * GROUP_LANES);
  frame->starts.forms = reserve(&used, 2 * WORDS * GROUP_LANES);
  frame->starts.blocks = reserve(&used, 2 * CACHE_WORDS * GROUP_LANES);
  return NEW_WITH(Explorer, .words = (uint32_t)PACKED_WORDS,
                  .max_successors = (uint32_t)MAX_SUCCESSORS,
                  .counters = (uint32_t)layout->model->counter_count,
                  .scratch_bytes = (size_t)used * sizeof(uint64_t), .initial = initial,
                  .expand = expand, .program = frame, .label_words = (uint32_t)LABEL_WORDS);
}
