/* The compiled tier's side of the frame (see successors.h). The generator puts the sizes before it,
   as constants, and after it a function for each routine and each kind of swap. */

#define INLINE static inline __attribute__((always_inline))
#define RARE static __attribute__((noinline, cold))
#define EACH(index, count) for (int index = 0; index < (count); index++)

#define EACH_SIZED EACH_FIXED
#define WORKSPACE(type, name, count) type name[count]
#define LOAD(state, output) (void)0
#define RUN(routine, state, output) run_##routine(state, output)
#define SWAP_COUNT(members) members##_swap_count
#define SWAPPED(members, nth, form, space, words) (swap_##members(form, members##_swaps[nth]), form)

enum { VECTORS = 1, SWAPS_IN_PLACE = true };

typedef struct Frame Frame;

typedef struct {
  uint64_t *rows;
  uint32_t count;
  const int32_t *inputs;
  uint64_t *counts;
} Output;

INLINE uint64_t *begin_step(const uint64_t *s, const Output *output) {
  uint64_t *const t = output->rows + output->count;
  EACH_FIXED (w, WORDS) t[w * ROW] = s[w];
  return t;
}

/* A step that changes nothing leads nowhere new. */
INLINE void end_step(const uint64_t *s, const uint64_t *t, Output *output) {
  uint64_t changed = 0;
  EACH_FIXED (w, WORDS) changed |= t[w * ROW] ^ s[w];
  output->count += changed != 0;
}

INLINE void put(uint64_t *word, int shift, uint64_t mask, int value) {
  *word = (*word & ~(mask << shift)) | (uint64_t)value << shift;
}
