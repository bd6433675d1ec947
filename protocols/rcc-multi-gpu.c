// RCC (Tables 10.12 and 10.13 of the Primer) at two levels. Each GPU has its L1s and an L2, and the
// L2s share one memory. An L2 is to memory what an L1 is to the L2, so both run the same functions.
// The departures are those of rcc.c.
//
// Extension: an access of system scope is performed in memory. On its way there a release flushes
// each level, and on its way back an acquire invalidates each.
#include "protocheck.h"

PROTOCOL("RCC on several GPUs over one memory, with CTA, GPU and system scope");
CLAIMS(deadlock, ordering);
MEMORY_MODEL(hrf0);
OPERATIONS(Load | Store | AcquireCta | ReleaseCta | RmwCta | FenceCta | Acquire | Release | Rmw |
           Fence | AcquireSys | ReleaseSys | RmwSys | FenceSys);
PARAMETER(gpus, 2, 1, 4, "GPUs, among which the caches take turns");
PARAMETER(dirty_l2, 0, 0, 1, "1 for L2s that keep dirty lines, 0 for ones that write through");
COVERS(words, ways, gpus, dirty_l2);

CACHE(l1, I, V);
RIGHTS(l1, V, Read | Write);
HOME(l2, I, V);
GROUPS(l2, gpus);
HOME(mem, Ready);
PER_LINE(l1 | l2, line, value data; bool dirty; bool use_once; word_set clean;);

MESSAGES(GetV, Data, WriteBack, Ack, Atomic, System, Access, Purge);
PER_MESSAGE(msg, value data; word_set clean; bool releases; bool acquires; cache who;);
EVENTS(Flush, Sync);

static cache above(void) { return self == l2 ? mem : l2; }

static void await_ack(void) {
  AWAIT(Ack)
    ;
}

static void write_back(void) {
  send(above(), WriteBack, .data = line.data, .clean = line.clean);
  await_ack();
  line.dirty = false;
}

static void drop_line(void) {
  if (line.dirty) write_back();
  next(I);
}

static void fetch(void) {
  send(above(), GetV);
  line.use_once = false;
  AWAIT(Data) { line.data = msg.data; }
}

// A fill that was in flight during an acquire may be stale, so it is not kept.
static void fill(void) {
  while (state == I) {
    fetch();
    if (!line.use_once) next(V);
  }
}

static void mark_dirty(word_set untouched) {
  line.clean = (line.dirty ? line.clean : all_words) & untouched;
  line.dirty = true;
}

static void flush(void) {
  while (SOME(other_lines, line.dirty)) {
    FOR_EACH(other_lines) {
      if (line.dirty && !busy) start(Flush);
    }
    WAIT_UNTIL(EVERY(other_lines, !busy || !line.dirty));
  }
}

static void flush_and_invalidate(void) {
  flush();
  FOR_EACH(other_lines) {
    next(I);
    line.use_once = true;
  }
}

CONTROLLER(l1 | l2) {
  ON(V, Evict) { drop_line(); }
  ON(V, Flush) { write_back(); }
}

static void purge_line(void) {
  drop_line();
  send(l2, Purge);
  await_ack();
}

static void purge_at_once(void) {
  WAIT_UNTIL(EVERY(lines, !busy));
  FOR_EACH(lines) { start(Sync); }
  WAIT_UNTIL(EVERY(lines, !busy));
}

// A line takes a way while it is purged, so an L1 that can be full marks them, and each has its
// turn.
PER_LINE(l1, purging, bool is_due;);
AUTOMATIC(PurgeInTurn);

static void purge_lines(void) {
  if (ways == addrs) {
    purge_at_once();
  } else {
    FOR_EACH(lines) { purging.is_due = true; }
    WAIT_UNTIL(EVERY(lines, !busy && !purging.is_due));
  }
}

CONTROLLER(l1) {
  ON(I | V, Load | AcquireCta) {
    fill();
    perform(line.data);
  }
  ON(I | V, Store | ReleaseCta | RmwCta) {
    fill();
    perform(line.data);
    mark_dirty(~this_word);
  }
  ON(ANY, FenceCta) {}

  ON(I | V, Acquire) {
    drop_line();
    fetch();
    perform(line.data);
    flush_and_invalidate();
  }
  ON(I | V, Release | Rmw) {
    drop_line();
    flush();
    send(l2, Atomic, .clean = ~this_word);
    await_ack();
    if (event == Rmw) flush_and_invalidate();
  }
  ON(ANY, Fence) { flush_and_invalidate(); }

  ON(I | V, AcquireSys | ReleaseSys | RmwSys) {
    drop_line();
    if (event != AcquireSys) flush();
    send(l2, System, .releases = event != AcquireSys, .acquires = event != ReleaseSys);
    await_ack();
    if (event != ReleaseSys) flush_and_invalidate();
  }
  // The first round writes every line back to memory, and the second drops what came in meanwhile.
  ON(ANY, FenceSys) {
    purge_lines();
    purge_lines();
  }
  ON(I | V, Sync) { purge_line(); }
  ON(I | V, PurgeInTurn) {
    if (ways == addrs || !purging.is_due) stall();
    purging.is_due = false;
    purge_line();
  }
}

static void acknowledge_write(word_set untouched) {
  mark_dirty(untouched);
  if (dirty_l2 == 0) write_back();
  send(requester, Ack);
}

CONTROLLER(l2) {
  ON(I | V, GetV) {
    fill();
    send(requester, Data, .data = line.data);
  }
  ON(I | V, WriteBack) {
    value written = msg.data;
    word_set untouched = msg.clean;
    if (untouched != no_words) fill();
    line.data = merge(written, line.data, untouched);
    next(V);
    acknowledge_write(untouched);
  }
  ON(I | V, Atomic) {
    word_set untouched = msg.clean;
    fill();
    perform_for(requester, line.data);
    acknowledge_write(untouched);
  }
  ON(I | V, System) {
    bool releases = msg.releases, acquires = msg.acquires;
    drop_line();
    if (releases) flush();
    send(mem, Access, .who = requester);
    await_ack();
    if (acquires) flush_and_invalidate();
    send(requester, Ack);
  }
  ON(I | V, Purge) {
    drop_line();
    send(requester, Ack);
  }
}

CONTROLLER(mem) {
  ON(Ready, GetV) { send(sender, Data, .data = memory); }
  ON(Ready, WriteBack) {
    memory = merge(msg.data, memory, msg.clean);
    send(sender, Ack);
  }
  ON(Ready, Access) {
    perform_for(msg.who, memory);
    send(sender, Ack);
  }
}
