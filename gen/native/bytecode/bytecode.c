/* The counterpart of runtime/explorer_frame.h, with the model's sizes as data. As there, what the
   local rules do to a block is worked out once, and remembered as the bits that each step flips. */
#include "gen/native/bytecode/bytecode.h"

#include "gen/native/bytecode/jit.h"
#include "gen/native/rule_tree.h"

#include <string.h>

enum {
  MEMO_BITS = 13,
  MEMO_ENTRIES = 1 << MEMO_BITS,
  MOST_COMPARED_FLIPS = 256, /* As in the compiled frame, so that both count the same steps. */
  FLIPS_AT_ONCE = 2 * LANES,
};

_Static_assert((int)GROUP_LANES <= (int)EXPAND_SLACK,
               "a whole group fits after the last successor");

typedef struct {
  uint32_t flags;
  uint32_t first;     /* Of its flips, which start at 1; 0 marks a free entry. */
  uint32_t counts[2]; /* Involuntary and voluntary. */
  uint64_t block[];
} Memo;

typedef struct {
  Program program;
  size_t caches, cache_words, memo_words;
  size_t most_successors, row_length, flip_length;
  /* Where each thing lies in the scratch memory, in words. */
  size_t state, block_state, memory, block_memory, recalled, finishing, memos, flips, rows;
} Frame;

/* At the start of the scratch memory. */
typedef struct {
  uint32_t memos, flips;
} Filled;

static uint32_t run(const Frame *frame, int number, Machine *machine) {
  const Routine *const routine = &frame->program.routines[number];
  return routine->run(machine, routine->first);
}

static Memo *memo_at(const Frame *frame, uint64_t *scratch, uint64_t slot) {
  return (Memo *)(scratch + frame->memos + slot % MEMO_ENTRIES * frame->memo_words);
}

static bool same_flips(const Frame *frame, const uint64_t *left, const uint64_t *right) {
  for (size_t word = 0; word < frame->cache_words; word++)
    if (left[word * frame->flip_length] != right[word * frame->flip_length]) return false;
  return true;
}

/* Keeps the distinct steps among a machine's successors, and returns how many. */
static uint32_t keep_flips(const Frame *frame, uint64_t *scratch, const Machine *machine) {
  Filled *const filled = (Filled *)scratch;
  uint64_t *const flips = scratch + frame->flips + filled->flips + 1;
  uint32_t kept = 0;
  for (uint32_t step = 0; step < machine->count; step++) {
    for (size_t word = 0; word < frame->cache_words; word++)
      flips[word * frame->flip_length + kept] =
          machine->rows[word * frame->row_length + step] ^ machine->state[word];
    bool is_new = true;
    for (uint32_t other = 0; is_new && other < kept && other < MOST_COMPARED_FLIPS; other++)
      is_new = !same_flips(frame, flips + other, flips + kept);
    kept += is_new;
  }
  filled->flips += kept;
  return kept;
}

/* Uses the free rows of the outer machine. */
static void fill_memo(const Frame *frame, uint64_t *scratch, const Machine *outer,
                      const uint64_t *block, Memo *memo) {
  Filled *const filled = (Filled *)scratch;
  Machine machine = {.memory = scratch + frame->block_memory,
                     .state = scratch + frame->block_state,
                     .words = outer->words,
                     .row_length = frame->row_length,
                     .rows = outer->rows + outer->count};
  for (size_t word = 0; word < frame->cache_words; word++)
    machine.memory[word] = scratch[frame->block_state + word] = memo->block[word] =
        block[word] & frame->program.local_bits[word];
  memo->first = filled->flips + 1;
  memo->flags = 0;
  EACH (voluntary, 2) {
    machine.count = 0;
    memo->flags |= run(frame, ROUTINE_LOCAL + voluntary, &machine);
    memo->counts[voluntary] = keep_flips(frame, scratch, &machine);
  }
  filled->memos++;
}

INLINE const Memo *find_memo(const Frame *frame, size_t cache_words, uint64_t *scratch,
                             const Machine *machine, const uint64_t *block) {
  const uint64_t *const bits = frame->program.local_bits;
  uint64_t hash = 0;
  for (size_t word = 0; word < cache_words; word++)
    hash = (hash ^ hash >> 32 ^ (block[word] & bits[word])) * UINT64_C(0x9e3779b97f4a7c15);
  for (uint64_t slot = hash >> (64 - MEMO_BITS);; slot++) {
    Memo *const memo = memo_at(frame, scratch, slot);
    if (!memo->first) fill_memo(frame, scratch, machine, block, memo);
    uint64_t difference = 0;
    for (size_t word = 0; word < cache_words; word++)
      difference |= memo->block[word] ^ (block[word] & bits[word]);
    if (!difference) return memo;
  }
}

static void make_room_for_memos(const Frame *frame, uint64_t *scratch) {
  Filled *const filled = (Filled *)scratch;
  if (filled->memos <= MEMO_ENTRIES / 2 &&
      filled->flips + frame->most_successors + FLIPS_AT_ONCE < frame->flip_length)
    return;
  for (uint64_t slot = 0; slot < MEMO_ENTRIES; slot++) memo_at(frame, scratch, slot)->first = 0;
  *filled = (Filled){0};
}

typedef Lanes UnalignedLanes __attribute__((aligned(8)));

/* Several are written at once, whatever the count, so that there are few branches to mispredict. */
INLINE void write_flipped(const Frame *frame, size_t cache_words, Machine *machine, size_t cache,
                          const uint64_t *flips, uint32_t count) {
  const size_t words = machine->words, row_length = frame->row_length;
  const uint64_t *const state = machine->state;
  uint64_t *const first = machine->rows + machine->count;
  uint32_t done = 0;
  do {
    for (size_t word = 0; word < words; word++) {
      UnalignedLanes *const row = (UnalignedLanes *)(first + word * row_length + done);
      row[0] = row[1] = (Lanes){0} + state[word];
    }
    for (size_t i = 0, word = cache * cache_words; i < cache_words; i++, word++) {
      UnalignedLanes *const row = (UnalignedLanes *)(first + word * row_length + done);
      const UnalignedLanes *const flipped =
          (const UnalignedLanes *)(flips + i * frame->flip_length + done);
      const Lanes before = (Lanes){0} + state[word];
      row[0] = before ^ flipped[0];
      row[1] = before ^ flipped[1];
    }
    done += FLIPS_AT_ONCE;
  } while (done < count);
  machine->count += count;
}

INLINE Expanded write_successors(const Frame *frame, size_t cache_words, uint64_t *scratch,
                                 Machine *machine) {
  const Memo **const memos = (const Memo **)(scratch + frame->recalled);
  uint32_t flags = 0, ends[2];
  make_room_for_memos(frame, scratch);
  for (size_t cache = 0; cache < frame->caches; cache++) {
    memos[cache] =
        find_memo(frame, cache_words, scratch, machine, machine->state + cache * cache_words);
    flags |= memos[cache]->flags;
  }
  EACH (voluntary, 2) {
    for (size_t cache = 0; cache < frame->caches; cache++) {
      const Memo *const memo = memos[cache];
      const uint32_t first = memo->first + (voluntary ? memo->counts[0] : 0);
      write_flipped(frame, cache_words, machine, cache, scratch + frame->flips + first,
                    memo->counts[voluntary]);
    }
    flags |= run(frame, ROUTINE_SHARED + voluntary, machine);
    ends[voluntary] = machine->count;
  }
  flags |= run(frame, ROUTINE_FLAGS + ((flags & FLAG_PROGRESS) != 0), machine);
  return (Expanded){.flags = flags & ~FLAG_PROGRESS, .involuntary_end = ends[0], .end = ends[1]};
}

INLINE uint64_t unpacked_word(const Layout *layout, const uint64_t *packed, int word) {
  const int first = layout->packed_start[word] / 64, shift = layout->packed_start[word] % 64;
  const int bits = layout->used_bits[word];
  if (!bits) return 0;
  const uint64_t upper = shift + bits > 64 ? packed[first + 1] << (63 - shift) << 1 : 0;
  return (packed[first] >> shift | upper) & UINT64_MAX >> (64 - bits);
}

static Machine machine_for(const Frame *frame, const Expansion *expansion) {
  uint64_t *const scratch = expansion->scratch;
  return (Machine){.memory = scratch + frame->memory,
                   .state = scratch + frame->state,
                   .words = (size_t)frame->program.layout->words,
                   .row_length = frame->row_length,
                   .rows = scratch + frame->rows,
                   .inputs = expansion->inputs,
                   .counts = expansion->counts};
}

INLINE void expand_batch(const uint64_t *states, uint32_t count, Expansion *expansion) {
  const Frame *const frame = expansion->program;
  const Layout *const layout = frame->program.layout;
  uint64_t *const scratch = expansion->scratch, *const state = scratch + frame->state;
  Machine machine = machine_for(frame, expansion);
  for (uint32_t i = 0; i < count; i++, states += layout->packed_words) {
    EACH (word, layout->words)
      machine.memory[word] = state[word] = unpacked_word(layout, states, word);
    /* A block usually has one word, and that as a constant makes much shorter code. */
    expansion->expanded[i] = frame->cache_words == 1
                                 ? write_successors(frame, 1, scratch, &machine)
                                 : write_successors(frame, frame->cache_words, scratch, &machine);
  }
  finish_successors(&frame->program, &machine, scratch + frame->finishing, expansion->successors);
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static void expand_avx2(const uint64_t *states, uint32_t count,
                                                        Expansion *expansion) {
  expand_batch(states, count, expansion);
}
#endif

static void expand(const uint64_t *states, uint32_t count, Expansion *expansion) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    expand_avx2(states, count, expansion);
    return;
  }
#endif
  expand_batch(states, count, expansion);
}

static void initial(Expansion *expansion) {
  const Frame *const frame = expansion->program;
  Machine machine = machine_for(frame, expansion);
  memset(machine.memory, 0, machine.words * sizeof *machine.memory);
  run(frame, ROUTINE_INITIAL, &machine);
  for (size_t word = 0; word < machine.words; word++)
    machine.rows[word * machine.row_length] = machine.memory[word];
  machine.count = 1;
  finish_successors(&frame->program, &machine, (uint64_t *)expansion->scratch + frame->finishing,
                    expansion->successors);
}

/* Each thing starts a cache line. */
static size_t reserve(size_t *used, size_t words) {
  const size_t start = *used;
  *used += (words + 7) / 8 * 8;
  return start;
}

const Explorer *bytecode_explorer(const Layout *layout, BytecodeOptions options) {
  const size_t most = (size_t)most_successors(layout->model), words = (size_t)layout->words;
  Frame *const frame =
      NEW_WITH(Frame, .program = translate_model(layout, options.rolled), .most_successors = most,
               .cache_words = (size_t)layout->cache_words);
  if (options.jit) add_machine_code(&frame->program);
  frame->caches = frame->program.local_bits ? (size_t)layout->model->caches->size : 0;
  frame->memo_words = sizeof(Memo) / sizeof(uint64_t) + frame->cache_words;
  /* The odd length spreads rows over cache sets. */
  frame->row_length = (EXPAND_MAX_STATES * most + 511) / 512 * 512 + 72;
  frame->flip_length = 4 * (size_t)MEMO_ENTRIES + most;
  size_t used = 0;
  reserve(&used, 1);
  frame->state = reserve(&used, words);
  frame->block_state = reserve(&used, words);
  frame->memory = reserve(&used, frame->program.memory_words);
  frame->block_memory = reserve(&used, frame->program.memory_words);
  frame->recalled = reserve(&used, frame->caches);
  frame->finishing = reserve(&used, finishing_words(layout));
  frame->memos = reserve(&used, MEMO_ENTRIES * frame->memo_words);
  frame->flips = reserve(&used, frame->cache_words * frame->flip_length);
  frame->rows = reserve(&used, words * frame->row_length);
  return NEW_WITH(Explorer, .words = (uint32_t)layout->packed_words,
                  .max_successors = (uint32_t)most, .counters = (uint32_t)layout->model->cell_count,
                  .scratch_bytes = used * sizeof(uint64_t), .initial = initial, .expand = expand,
                  .program = frame);
}
