// The example hardware of Hower et al., "Sequential Consistency for Heterogeneous-Race-Free",
// section 4. Its group memory and global memory behave as RCC's L1 and L2, so this file adds the
// write buffers and gives the operations of section 4.2. A group is a CTA.
#include "rcc.c"

PROTOCOL("HRF0 hardware: a write buffer for each thread, group memories and global memory");
CLAIMS(deadlock, ordering);
MEMORY_MODEL(hrf0);
PARAMETER(entries, 2, 1, 8, "entries in a thread's write buffer");
COVERS(entries);

// It combines the stores to one word, and keeps no order between addresses.
THREAD_QUEUE(l1, buffer, entries, address where; value data; word_set clean;);
AUTOMATIC(Drain);

#include "hrf-words.h"

static bool is_buffered(void) { return SOME(buffer, buffer.where == here); }

static void read_group_memory(void) {
  if (state == V)
    perform(line.data);
  else
    read_miss();
}

// The operation does not start until the buffer has drained, so it holds no line meanwhile.
static void empty_buffer(void) {
  if (length(buffer) > 0) stall();
}

static void perform_in_global_memory(void) {
  next(I);
  send(l2, Atomic);
  AWAIT(Ack)
    ;
}

static void flush_group_memory(void) {
  empty_buffer();
  keep_own_store();
  flush();
}

CONTROLLER(l1) {
  REPLACE(I | V, Load) {
    if (has_this_word()) {
      value bypassed = NO_VALUE;
      FIRST(buffer, is_for_this_word()) { bypassed = buffer.data; }
      perform(bypassed);
    } else {
      read_group_memory();
    }
  }

  REPLACE(I | V, Store) {
    value stored = NO_VALUE;
    if (full(buffer) && !has_this_word()) stall();
    perform(stored);
    FIRST(buffer, is_for_this_word()) { pop(buffer); }
    push(buffer, .where = here, .data = stored, .clean = ~this_word);
  }

  ON(I | V, Drain) {
    if (!is_buffered()) stall();
    if (needs_fill()) {
      fetch_for_store();
      next(V);
      return;
    }
    FIRST(buffer, buffer.where == here) {
      merge_entry();
      pop(buffer);
    }
    line.dirty = true;
    next(V);
  }

  REPLACE(I | V, ReleaseCta) {
    empty_buffer();
    if (needs_fill()) fetch_for_store();
    write_dirty();
  }

  // Departure: the buffer empties before the load, which could else miss the thread's own store.
  REPLACE(I | V, AcquireCta) {
    empty_buffer();
    read_group_memory();
  }

  REPLACE(I | V, Release) {
    flush_group_memory();
    perform_in_global_memory();
  }

  // Departure: the invalidation follows the load, since a sibling may fill a line in between.
  // Extension: a read-modify-write has released by then, so it is the same.
  REPLACE(I | V, Acquire | Rmw) {
    flush_group_memory();
    perform_in_global_memory();
    flush_and_invalidate();
  }

  // Extension: RmwCta is atomic in group memory, and a fence releases and acquires.
  REPLACE(I | V, RmwCta) {
    empty_buffer();
    if (state == I) fetch_for_store();
    write_dirty();
  }
  REPLACE(ANY, FenceCta) { empty_buffer(); }
  REPLACE(ANY, Fence) {
    empty_buffer();
    flush_and_invalidate();
  }
}
