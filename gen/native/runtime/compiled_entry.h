/* The end of a compiled explorer, after the frame. */

static void initial(Expansion *expansion) {
  Output output = {expansion->scratch, 0, expansion->inputs, expansion->counts};
  write_initial(NULL, &output);
  finish_successors(NULL, output.rows, output.count, expansion);
}

static void expand(const uint64_t *states, uint32_t count, Expansion *expansion) {
  Output output = {expansion->scratch, 0, expansion->inputs, expansion->counts};
  write_successors(NULL, states, count, &output, expansion);
  finish_successors(NULL, output.rows, output.count, expansion);
#ifdef __AVX__
  __builtin_ia32_vzeroupper(); /* GCC leaves this out at -O1, which slows the caller's SSE code. */
#endif
}

const Explorer explorer = {.words = PACKED_WORDS,
                           .max_successors = MAX_SUCCESSORS,
                           .counters = COUNTERS,
                           .scratch_bytes = FRAME_WORDS * sizeof(uint64_t),
                           .initial = initial,
                           .expand = expand,
                           .label_words = LABEL_WORDS};
