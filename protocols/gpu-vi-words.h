// What a write-through needs when a line has several words.
#pragma once

// A write needs no fill, so a line that misses is kept only if the write covers it.
static void keep_if_covered(void) {
  if (words == 1) next(V);
}

static void merge_write(void) {
  if (words > 1) load_block();
  block.data = merge(msg.data, block.data, msg.clean);
}
