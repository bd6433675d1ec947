/* The tables of swaps, and the functions that do them. */
#include "gen/native/emit_c.h"

#include "base/stop.h"
#include "gen/native/symmetries.h"

#include <inttypes.h>

static void swaps_of(Text *text, const char *members, const Permutations *permutations, int words) {
  text_printf(text, "\nenum { %s_swap_count = %d };\nstatic const uint8_t %s_swaps[] = {", members,
              permutations->swaps.count, members);
  EACH (i, permutations->swaps.count) text_printf(text, "%d, ", permutations->swaps.items[i]);
  text_printf(text, "0};\nINLINE void swap_%s(Lanes *x, int first) {\n", members);
  EACH (first, permutations->pairs) {
    const BitMoves moves = permutations->moves[first];
    text_printf(text, "if (first == %d) {\n", first);
    EACH (word, words) text_printf(text, "const Lanes x%d = x[%d];\n", word, word);
    EACH (word, words) {
      stop_if_asked();
      text_printf(text, "x[%d] = (Lanes){0}", word);
      EACH (i, moves.count) {
        const BitMove move = moves.items[i];
        if (move.to == word)
          text_printf(text, " | (x%d & 0x%" PRIx64 "u) %s %d", move.from, move.mask,
                      move.shift < 0 ? ">>" : "<<", move.shift < 0 ? -move.shift : move.shift);
      }
      text_add(text, ";\n");
    }
    text_add(text, "}\n");
  }
  text_add(text, "}\n");
}

void emit_c_swaps(Text *text, const Layout *layout) {
  const Symmetries symmetries = find_symmetries(layout);
  text_printf(text, "\nenum { SORTS_CACHES = %d };\n", symmetries.sorts_caches);
  swaps_of(text, "addresses", &symmetries.addresses, layout->words);
  swaps_of(text, "caches", &symmetries.caches, layout->words);
  swaps_of(text, "threads", &symmetries.threads, layout->cache_words);
}
