// Fails: deadlock --cpus 2 --waves 0 --addrs 2
//
// Sections 6.2 to 6.5 of "Systems-on-Chip with Strong Ordering" as they are written: lsc without
// its departures, except that every store is still a miss. docs/findings.md has the results. Each
// parameter puts one departure back, so that a fault can be seen without the others.
#include "../lsc.c"

PROTOCOL(
    "Lockstep SC as its paper describes it: a store goes to the cache before it has its mutex");
PARAMETER(returns, 0, 0, 1, "1: a CPU gives back a grant that comes after its entry has left");
PARAMETER(fifo_stores, 0, 0, 1, "1: the stores of a core complete in program order");

// The CPU, sections 6.2 and 6.3.

// The ROB asks for the instruction at its head, while the store's request may still be pending.
static bool REPLACED(may_ask)(void) { return !full(request_fifo); }

// An entry keeps the whole address, by which a store that retires early finds it.
static void REPLACED(enter_fifo)(bool is_store) {
  push(request_fifo, .mutex = here, .pending_store = is_store);
  WITH_LINE(mutex_here()) {
    vector.requests++;
    if (state == Invalid) request();
  }
}

// The only place where a CPU releases a mutex.
static void REPLACED(pop_fifo)(void) {
  WITH_LINE(alias(request_fifo.mutex, mutexes)) {
    vector.requests--;
    if (vector.requests == 0 && state == Acquired) give_back();
  }
  pop(request_fifo);
}

static bool may_commit(void) {
  return has_mutex() &&
         EVERY(store_buffer, AT(alias(store_buffer.where, mutexes), state == Acquired));
}

static bool is_buffered(void) { return SOME(store_buffer, store_buffer.where == here); }

static void retire_store(void) {
  FIRST(request_fifo, request_fifo.pending_store && request_fifo.mutex == here) {
    request_fifo.pending_store = false;
  }
  if (may_pop()) pop_fifo();
}

CONTROLLER(cpu) {
  // The ROB "resumes its normal operation" once the FIFO has drained.
  REPLACE(ANY, Load | Acquire | AcquireCta) {
    if (in_shadow()) {
      if (!may_ask()) stall();
      enter_fifo(false);
      if (!may_commit()) WAIT_UNTIL(may_commit() || length(request_fifo) == 0);
    }
    commit(false);
  }
  // A store that waits has not retired, so its own entry keeps the FIFO from draining.
  REPLACE(ANY, Store | Release | ReleaseCta) {
    if (!may_ask()) stall();
    enter_fifo(true);
    if (in_shadow() && !may_commit()) WAIT_UNTIL(may_commit());
    commit(true);
  }
  // Reading: a read-modify-write asks as a store does, and the cache performs it atomically.
  REPLACE(ANY, Rmw | RmwCta) {
    if (!may_ask()) stall();
    enter_fifo(true);
    if (in_shadow()) WAIT_UNTIL(may_commit());
    WAIT_UNTIL(fifo_stores == 1 ? !in_shadow() : !is_buffered());
    perform(memory);
    retire_store();
  }

  REPLACE(ALWAYS(Requested), Grant) {
    next(Acquired);
    if (returns == 1 && vector.requests == 0) give_back();
  }

  // A miss returns with or without its mutex. Only stores to one address keep their order.
  REPLACE(ALWAYS(ANY), Drain) {
    if (!is_buffered() || (fifo_stores == 1 && store_buffer.where != here)) stall();
    FIRST(store_buffer, store_buffer.where == here) {
      memory = store_buffer.data;
      pop(store_buffer);
    }
    retire_store();
  }
}

// The GPU, section 6.4.

static bool is_in_flight(void) { return SOME(write_through, write_through.where == here); }

static void count_store(void) {
  if (!is_serviced() || pending.stores == max(fifo, lanes)) stall();
  pending.stores++;
  ask_pool();
}

static void complete_store(void) {
  pending.stores--;
  FOR_EACH(lines) {
    if (state == Acquired && !stores_pending()) give_back();
  }
}

CONTROLLER(wave) {
  // The store goes to the L1 at once. Its lane waits only so that others can join the instruction.
  REPLACE(ANY, Store | Release | ReleaseCta) {
    count_store();
    value data = memory;
    perform(data);
    push(write_through, .where = here, .data = data);
    WAIT_UNTIL(AT(mutex_here(), state != Requested));
  }
  REPLACE(ANY, Rmw | RmwCta) {
    count_store();
    WAIT_UNTIL(fifo_stores == 1 ? length(write_through) == 0 : !is_in_flight());
    perform(memory);
    complete_store();
  }

  // Reading: the next instruction needs every grant, so a request that is nacked is sent again.
  REPLACE(ALWAYS(Requested), Nack) { send(pool, GpuRequest); }

  REPLACE(ALWAYS(ANY), Drain) {
    if (!is_in_flight() || (fifo_stores == 1 && write_through.where != here)) stall();
    FIRST(write_through, write_through.where == here) {
      memory = write_through.data;
      pop(write_through);
    }
    complete_store();
  }
}
