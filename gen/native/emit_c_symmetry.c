/* The tables of swaps, and the functions that do them. */
#include "gen/native/emit_c.h"

#include "base/stop.h"

#include <inttypes.h>

static void swap_table(Text *text, const char *count_name, const char *table_name, Swaps swaps) {
  text_printf(text, "enum { %s = %d };\nstatic const uint8_t %s[] = {", count_name, swaps.count,
              table_name);
  EACH (i, swaps.count) text_printf(text, "%d, ", swaps.items[i]);
  text_add(text, "0};\n");
}

void emit_c_swap_tables(CEmitter *emitter) {
  const Symmetries *const symmetries = &emitter->symmetries;
  text_printf(&emitter->text, "enum { SORTS_CACHES = %d };\n", symmetries->sorts_caches);
  swap_table(&emitter->text, "CACHE_SWAPS", "cache_swaps", symmetries->caches.swaps);
  swap_table(&emitter->text, "ADDRESS_SWAPS", "address_swaps", symmetries->addresses.swaps);
  swap_table(&emitter->text, "THREAD_SWAPS", "thread_swaps", symmetries->threads.swaps);
}

static void swap_function(Text *text, const char *name, const Permutations *permutations,
                          int words) {
  text_printf(text, "\nINLINE void %s(Lanes *x, int first) {\n", name);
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

void emit_c_swaps(CEmitter *emitter) {
  const Symmetries *const symmetries = &emitter->symmetries;
  const int words = emitter->layout->words;
  swap_function(&emitter->text, "swap_addresses", &symmetries->addresses, words);
  swap_function(&emitter->text, "swap_caches", &symmetries->caches, words);
  swap_function(&emitter->text, "swap_threads", &symmetries->threads, emitter->layout->cache_words);
}
