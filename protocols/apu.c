// The baseline APU of "Systems-on-Chip with Strong Ordering", sections 2.1 and 2.2: TSO cores with
// write-back caches, and the GPU of gpu-vi.c, under a system directory with a probe filter.
//
// Departure: a core has one level of cache, and loads in program order, which is what the paper's
// replays make its speculation look like.
// Departure: the probe filter names the cores that share a block, where the paper has one bit for
// all of them. The directory serves one request for a block at a time.
#include "gpu-vi.c"

PROTOCOL("An APU: TSO cores and a write-through GPU, under a directory with a probe filter");
CLAIMS(deadlock, ordering);
MEMORY_MODEL(hrf0);
PARAMETER(cpus, 1, 0, 8, "CPU cores");
PARAMETER(cus, 1, 0, 8, "compute units of the GPU, each with an L1");
PARAMETER(cu_threads, 1, 1, 8, "threads of each compute unit");
PARAMETER(entries, 2, 1, 8, "entries in a core's store buffer");
COVERS(entries);

INSTANCES(l1, cus, cu_threads);

CACHE(cpu, I, S, M);
INSTANCES(cpu, cpus, 1);
MEMORY_MODEL(cpu, tso);
OPERATIONS(cpu, Load | Store | Acquire | Release | Rmw | Fence);
RIGHTS(cpu, S, Read);
RIGHTS(cpu, M, Read | Write | Own);
PER_LINE(cpu, copy, value data;);
QUEUE(cpu, stores, entries, address where; value data; word_set clean;);
AUTOMATIC(Drain);

HOME(dir, Ready);
PER_LINE(dir, filter, cache_set cores; cache owner; bool in_gpu;);

MESSAGES(GetS, GetM, PutM, GpuRead, GpuWrite, GpuAtomic, GpuPut, Grant, Probe, ProbeAck);
PER_MESSAGE(request, bool invalidates; cache who;);
// Departure: a probe must not overtake the grant that it takes back.
ORDERED(down, 2 * addrs, Grant | Probe);

static void obtain(message wanted) {
  send(dir, wanted);
  AWAIT(Grant) { copy.data = msg.data; }
  next(wanted == GetM ? M : S);
}

static bool is_for_this_word(void) { return stores.where == here && stores.clean == ~this_word; }

static void await_empty_buffer(void) {
  if (length(stores) > 0) stall();
}

CONTROLLER(cpu) {
  ON(ANY, Load | Acquire) {
    if (SOME(stores, is_for_this_word())) {
      value youngest = NO_VALUE;
      FOR_EACH(stores) {
        if (is_for_this_word()) youngest = stores.data;
      }
      perform(youngest);
    } else {
      if (state == I) obtain(GetS);
      perform(copy.data);
    }
  }
  ON(ANY, Store) {
    value stored = NO_VALUE;
    if (full(stores)) stall();
    perform(stored);
    push(stores, .where = here, .data = stored, .clean = ~this_word);
  }
  ON(ANY, Drain) {
    if (length(stores) == 0 || stores.where != here) stall();
    if (state != M) obtain(GetM);
    copy.data = merge(stores.data, copy.data, stores.clean);
    pop(stores);
  }

  // Extension: a release is a locked instruction, so that synchronisation is SC, as the GPU's is.
  ON(ANY, Release | Rmw) {
    await_empty_buffer();
    if (state != M) obtain(GetM);
    perform(copy.data);
  }
  ON(ANY, Fence) { await_empty_buffer(); }

  ON(S, Evict) { next(I); }
  // The line keeps its data until the Grant, for a probe that crosses the PutM.
  ON(M, Evict) {
    send(dir, PutM, .data = copy.data);
    next(I);
    AWAIT(Grant)
      ;
  }
  ON(ALWAYS(ANY), Probe) {
    send(dir, ProbeAck, .data = copy.data);
    next(request.invalidates || state == I ? I : S);
  }
}

// The L2 takes a write only once the directory has ordered it.
static void complete_write(void) {
  AWAIT(Grant) { block.data = msg.data; }
  send(requester, Ack);
}

CONTROLLER(l1) {
  // The L2 is coherent, so an acquire need go no further.
  REPLACE(I | V, Acquire) {
    next(I);
    fill();
    perform(line.data);
    invalidate_l1();
  }
}

CONTROLLER(l2) {
  REPLACE(I | V, GetV) {
    if (state == I) {
      send(dir, GpuRead);
      AWAIT(Grant) { block.data = msg.data; }
      next(V);
    }
    send(requester, Data, .data = block.data);
  }
  REPLACE(I | V, WriteThrough) {
    send(dir, GpuWrite, .data = msg.data, .clean = msg.clean);
    complete_write();
  }
  REPLACE(I | V, Access) {
    send(dir, GpuAtomic, .who = requester);
    complete_write();
  }
  // It is reported, which keeps the probe filter inclusive and exact.
  REPLACE(V, Evict) {
    send(dir, GpuPut);
    next(I);
    AWAIT(Grant)
      ;
  }
  // The L1s do not hear of it: an acquire invalidates them.
  ON(ALWAYS(I | V), Probe) {
    send(dir, ProbeAck);
    next(I);
  }
}

static void recall_owner(void) {
  if (filter.owner == nobody) return;
  send(filter.owner, Probe);
  AWAIT(ProbeAck) { memory = msg.data; }
  filter.cores = filter.owner;
  filter.owner = nobody;
}

static void invalidate_cores(void) {
  filter.cores = (filter.cores | filter.owner) & ~requester;
  send(filter.cores, Probe, .invalidates = true);
  while (filter.cores != nobody) {
    AWAIT(ProbeAck) {
      if (sender == filter.owner) memory = msg.data;
      filter.cores &= ~sender;
    }
  }
  filter.owner = nobody;
}

static void grant(void) { send(requester, Grant, .data = memory); }

CONTROLLER(dir) {
  ON(Ready, GetS) {
    recall_owner();
    filter.cores |= requester;
    grant();
  }
  ON(Ready, GetM) {
    invalidate_cores();
    if (filter.in_gpu) {
      send(l2, Probe);
      AWAIT(ProbeAck)
        ;
      filter.in_gpu = false;
    }
    filter.owner = requester;
    grant();
  }
  ON(Ready, PutM) {
    if (sender == filter.owner) {
      memory = msg.data;
      filter.owner = nobody;
    }
    send(sender, Grant);
  }

  ON(Ready, GpuRead) {
    recall_owner();
    filter.in_gpu = true;
    grant();
  }
  ON(Ready, GpuWrite) {
    value written = msg.data;
    word_set untouched = msg.clean;
    invalidate_cores();
    memory = merge(written, memory, untouched);
    grant();
  }
  ON(Ready, GpuAtomic) {
    cache unit = request.who;
    invalidate_cores();
    perform_for(unit, memory);
    grant();
  }
  ON(Ready, GpuPut) {
    filter.in_gpu = false;
    send(sender, Grant);
  }
}

INVARIANT(filter_is_inclusive) { return !SOME(l2, state == V) || SOME(dir, filter.in_gpu); }
