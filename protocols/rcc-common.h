// What RCC, RCC-O and LRCC share: the L1's line, and how it fills, flushes and self-invalidates.
// Tables are those of Nagarajan, Sorin, Hill and Wood, "A Primer on Memory Consistency and Cache
// Coherence", 2nd edition, chapter 10. They assume that a transaction runs alone; "Departure"
// marks what concurrent transactions need, and "Extension" what the book does not have.
//
// Departure, in all three: the L2 reads and writes memory within its step. Only the L2 talks to
// memory, and the line would take no request meanwhile.
#pragma once
#include "protocheck.h"

MEMORY_MODEL(rcsc);

CACHE(l1, I, V);
HOME(l2, I, V);
RIGHTS(l1, V, Read | Write);
// The book has a dirty bit for each byte. Here `clean` has the words of a dirty line that are not.
PER_LINE(l1, line, value data; bool dirty; bool use_once; word_set clean;);
PER_LINE(l2, block, value data; bool dirty;);

MESSAGES(GetV, Data, WriteBack, Ack);
PER_MESSAGE(msg, value data; word_set clean;);
EVENTS(Flush);

// The line stays dirty until the Ack, so that a flush also waits for write-backs under way.
static void write_back(void) {
  send(l2, WriteBack, .data = line.data, .clean = line.clean);
  AWAIT(Ack)
    ;
  line.dirty = false;
  line.clean = no_words;
}

// Departure: a dirty line is written back before a miss on it, or the fill would overwrite the
// thread's own store.
static void keep_own_store(void) {
  if (line.dirty) write_back();
}

// Departure: a line in V drops to I while it misses, since nothing reads a line while it waits.
static void fetch(message request) {
  next(I);
  send(l2, request);
  line.use_once = false;
  AWAIT(Data) { line.data = msg.data; }
}

// Departure: a fill that was in flight during a sibling's acquire may be stale, so it serves its
// own read and is not kept.
static void read_miss(void) {
  fetch(GetV);
  perform(line.data);
  if (!line.use_once) next(V);
}

static void write_dirty(void) {
  perform(line.data);
  line.clean = (line.dirty ? line.clean : all_words) & ~this_word;
  line.dirty = true;
  next(V);
}

// A sibling may dirty a line meanwhile, hence the loop.
static void flush(void) {
  while (SOME(other_lines, line.dirty)) {
    FOR_EACH(other_lines) {
      if (line.dirty && !busy) start(Flush);
    }
    WAIT_UNTIL(EVERY(other_lines, !busy || !line.dirty));
  }
}

static void self_invalidate(void) {
  FOR_EACH(other_lines) {
    if (state == V) next(I);
    line.use_once = true;
  }
}

static void flush_and_invalidate(void) {
  flush();
  self_invalidate();
}

// At the L2.
static void load_block(void) {
  if (state == I) block.data = memory;
}

static void take_write_back(value data) {
  block.data = data;
  block.dirty = true;
  next(V);
}

static void evict_block(void) {
  if (block.dirty) memory = block.data;
  block.dirty = false;
  next(I);
}

#include "rcc-words.h"
