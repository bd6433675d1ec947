// What the write buffers need when a line has several words. An entry is for one word, and its
// `clean` has the others.
#pragma once

static bool is_for_this_word(void) { return buffer.where == here && buffer.clean == ~this_word; }

static bool has_this_word(void) { return SOME(buffer, is_for_this_word()); }

// A write needs a fill first, unless it is the whole line.
static bool needs_fill(void) { return words > 1 && state == I; }

static void merge_entry(void) {
  line.data = merge(buffer.data, line.data, buffer.clean);
  line.clean = (line.dirty ? line.clean : all_words) & buffer.clean;
}
