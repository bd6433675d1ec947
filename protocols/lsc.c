// The mutexes that give lockstep SC: sections 5 to 7 of Puthoor and Lipasti, "Systems-on-Chip with
// Strong Ordering". The paper has prose and no tables. "Departure" marks a change to what it says,
// and "Reading" a choice where it leaves room. pitfalls/lsc-as-published.c follows the text.
//
// `memory` stands for the coherent caches. The stable state of line alias(address, mutexes) is the
// mutex vector's entry for that address. As in section 7, synchronisation is plain loads and
// stores, and a read-modify-write is a store.
#include "protocheck.h"

PROTOCOL("Lockstep SC: CPUs and wavefronts hide their reordering behind mutexes");
CLAIMS(deadlock, livelock);
MEMORY_MODEL(lsc);
PARAMETER(cpus, 1, 0, 8, "CPU cores");
PARAMETER(waves, 1, 0, 8, "GPU wavefronts");
PARAMETER(lanes, 2, 1, 8, "lanes of each wavefront");
PARAMETER(mutexes, 16, 1, 16, "mutexes; with fewer than --addrs, addresses share them");
PARAMETER(fifo, 2, 1, 8, "entries of a mutex request FIFO, and of a queue of stores");
PARAMETER(banks, 1, 1, 8, "banks of the mutex pool, among which the mutexes take turns");
COVERS(words, ways, mutexes, fifo, banks);

CACHE(cpu, Invalid, Requested, Acquired);
INSTANCES(cpu, cpus, 1);
RESOURCE(cpu, mutex, Acquired, Requested);
QUEUE(cpu, store_buffer, fifo, address where; value data; word_set clean;);
QUEUE(cpu, request_fifo, fifo, address mutex; bool pending_store;);
PER_LINE(cpu, vector, COUNTER(fifo) requests;);

CACHE(wave, Invalid, Requested, Acquired);
INSTANCES(wave, waves, lanes);
LOCKSTEP(wave);
RESOURCE(wave, mutex, Acquired, Requested);
QUEUE(wave, write_through, max(fifo, lanes), address where; value data;);
PER_CONTROLLER(wave, pending, COUNTER(max(fifo, lanes)) stores; COUNTER(addrs) requests;);
PER_LINE(wave, ungranted, COUNTER(lanes) stores;);

// Section 6.5 lets the pool be distributed, interleaved by address.
HOME(pool, Free, Held);
BANKS(pool, banks);
LINE_QUEUE(pool, waiters, max(cpus, 1), cache core;);

MESSAGES(CpuRequest, GpuRequest, Grant, Nack, GiveBack);
AUTOMATIC(Drain, Pop);

static address mutex_here(void) { return alias(here, mutexes); }

static bool has_mutex(void) { return AT(mutex_here(), state == Acquired); }

static void give_back(void) {
  send(pool, GiveBack);
  next(Invalid);
}

// The CPU mutex manager, sections 6.2 and 6.3.

// Departure: the shadow starts when a store is buffered, and every store counts as a miss. In
// section 6.3 it starts when the cache reports a miss, but `memory` has no hits.
static bool in_shadow(void) { return length(store_buffer) > 0; }

// Departure: an instruction asks only once every older request is granted, as section 7 says of the
// GPU. In sections 6.2 and 6.3 a CPU asks at once, and so may get a younger access's mutex first.
static bool may_ask(void) {
  return !full(request_fifo) && EVERY(request_fifo, AT(request_fifo.mutex, state == Acquired));
}

static void request(void) {
  send(pool, CpuRequest);
  next(Requested);
}

static void enter_fifo(bool is_store) {
  push(request_fifo, .mutex = mutex_here(), .pending_store = is_store);
  WITH_LINE(mutex_here()) {
    vector.requests++;
    if (state == Invalid) request();
  }
}

// Departure: a store reaches the cache only while its core holds the mutex, or it could land amid
// another core's reordering. In section 6.3 it goes to the cache first, and asks when it misses.
static bool may_drain(void) { return has_mutex(); }

// A load's entry leaves with the stores before it, whether or not the load is done.
static bool may_pop(void) { return length(request_fifo) > 0 && !request_fifo.pending_store; }

static void pop_fifo(void) {
  WITH_LINE(request_fifo.mutex) {
    vector.requests--;
    if (state == Acquired && vector.requests == 0) give_back();
  }
  pop(request_fifo);
}

// Performs the operation on what this core sees: its own youngest store, or else memory.
static void commit(bool is_store) {
  value data = memory;
  FOR_EACH(store_buffer) {
    if (store_buffer.where == here) data = merge(store_buffer.data, data, store_buffer.clean);
  }
  perform(data);
  if (is_store) push(store_buffer, .where = here, .data = data, .clean = ~this_word);
}

static void commit_store(bool needs_mutex) {
  if (!may_ask()) stall();
  enter_fifo(true);
  if (needs_mutex && !has_mutex()) WAIT_UNTIL(has_mutex());
  commit(true);
}

CONTROLLER(cpu) {
  // Reading: a load that waits for its mutex also goes on when the shadow ends.
  ON(ANY, Load | Acquire | AcquireCta) {
    if (in_shadow()) {
      if (!may_ask()) stall();
      enter_fifo(false);
      if (!has_mutex()) WAIT_UNTIL(has_mutex() || !in_shadow());
    }
    commit(false);
  }
  ON(ANY, Store | Release | ReleaseCta) { commit_store(in_shadow()); }
  // Departure: a read-modify-write reads only once it has its mutex, which makes it atomic. Section
  // 7 treats it as any store.
  ON(ANY, Rmw | RmwCta) { commit_store(true); }
  // Extension: SC needs no fence, but a barrier does, since it does not pass through memory.
  ON(ANY, Fence | FenceCta) {
    if (in_shadow()) stall();
  }

  // Departure: a grant that nothing needs any more goes back at once. Section 6.3 releases a mutex
  // only when an entry leaves the FIFO, so a later grant would be kept.
  ON(ALWAYS(Requested), Grant) {
    next(Acquired);
    if (vector.requests == 0) give_back();
  }

  // Departure: stores reach the cache in program order, since a load outside a shadow takes no
  // mutex and would see any other order. Section 6.3 lets a younger store retire first.
  ON(ALWAYS(ANY), Drain) {
    if (length(store_buffer) == 0 || store_buffer.where != here || !may_drain()) stall();
    memory = merge(store_buffer.data, memory, store_buffer.clean);
    pop(store_buffer);
    FIRST(request_fifo, request_fifo.pending_store) { request_fifo.pending_store = false; }
    if (may_pop()) pop_fifo();
  }

  ON(ALWAYS(ANY), Pop) {
    if (!may_pop() || request_fifo.mutex != here) stall();
    pop_fifo();
  }
}

// The GPU mutex manager, section 6.4.

// Departure: the pending-store counter counts a store only once its mutex is granted, or one that
// waits would keep the others' mutexes held. Section 6.4 counts every issued store.
static bool stores_pending(void) { return pending.stores > 0; }

static bool still_needed(void) { return ungranted.stores > 0 || stores_pending(); }

// A lane may join an instruction that is under way. The next instruction waits for every answer.
static bool is_serviced(void) { return SOME(lines, busy) || pending.requests == 0; }

static void ask_pool(void) {
  WITH_LINE(mutex_here()) {
    if (state == Invalid) {
      send(pool, GpuRequest);
      pending.requests++;
      next(Requested);
    }
  }
}

// The L1 blocks a load under a pending store to the same address.
static bool may_load(void) {
  return (has_mutex() || !stores_pending()) && !SOME(write_through, write_through.where == here);
}

// Reading: each lane goes on as soon as it has its own mutex. The lanes of an instruction therefore
// reach the cache in any order, and instructions in program order.
CONTROLLER(wave) {
  ON(ANY, Load | Acquire | AcquireCta) {
    if (!is_serviced()) stall();
    if (stores_pending()) ask_pool();
    if (!may_load()) WAIT_UNTIL(may_load());
    perform(memory);
  }
  // Departure: a store waits for its mutex, as at a CPU. Section 6.4 issues it to the L1 at once.
  ON(ANY, Store | Release | ReleaseCta | Rmw | RmwCta) {
    if (!is_serviced() || length(write_through) + COUNT(lines, busy) >= max(fifo, lanes)) stall();
    if (has_mutex()) {
      pending.stores++;
    } else {
      ask_pool();
      WITH_LINE(mutex_here()) { ungranted.stores++; }
      WAIT_UNTIL(has_mutex());
    }
    value data = memory;
    FOR_EACH(write_through) {
      if (write_through.where == here) data = write_through.data;
    }
    perform(data);
    push(write_through, .where = here, .data = data);
  }
  // Extension: a fence serves barriers, as at a CPU.
  ON(ANY, Fence | FenceCta) {
    if (stores_pending()) stall();
  }

  // Reading: a grant that finds no store pending goes back at once.
  ON(ALWAYS(Requested), Grant) {
    next(Acquired);
    pending.requests--;
    if (!still_needed()) give_back();
    pending.stores += ungranted.stores;
    ungranted.stores = 0;
  }
  // Reading: the wavefront keeps the mutexes that it has, and asks again. Departure: it stops
  // asking when no store is left. In section 6.4 the next instruction waits until every request is
  // granted.
  ON(ALWAYS(Requested), Nack) {
    if (still_needed()) {
      send(pool, GpuRequest);
    } else {
      pending.requests--;
      next(Invalid);
    }
  }

  // Departure: write-throughs complete in order, as a CPU's stores do. Section 6.4 only counts
  // them.
  ON(ALWAYS(ANY), Drain) {
    if (length(write_through) == 0 || write_through.where != here) stall();
    memory = write_through.data;
    pop(write_through);
    pending.stores--;
    if (!stores_pending()) {
      FOR_EACH(lines) {
        if (state == Acquired) give_back();
      }
    }
  }
}

// Section 6.5.
CONTROLLER(pool) {
  ON(Free, CpuRequest | GpuRequest) {
    send(sender, Grant);
    next(Held);
  }
  ON(Held, CpuRequest) { push(waiters, .core = sender); }
  ON(Held, GpuRequest) { send(sender, Nack); }
  ON(Held, GiveBack) {
    if (length(waiters) > 0) {
      send(waiters.core, Grant);
      pop(waiters);
    } else {
      next(Free);
    }
  }
}

INVARIANT(mutex_exclusion) {
  return COUNT(cpu, state == Acquired) + COUNT(wave, state == Acquired) <= 1;
}

INVARIANT(no_leaked_mutex) {
  return !quiescent || (EVERY(pool, state == Free) && EVERY(cpu, state == Invalid) &&
                        EVERY(wave, state == Invalid));
}
