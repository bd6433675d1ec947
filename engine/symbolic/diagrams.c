#include "engine/symbolic/diagrams.h"

#include "base/audit.h"

/* A node takes 20 bytes, and each entry of BuDDy's six caches 24. */
enum { NODES_PER_ENTRY = 4, NODE_BYTES = 20 + 6 * 24 / NODES_PER_ENTRY };
/* Collecting garbage empties the caches, so the table grows until that is rare. */
enum { FIRST_NODES = 1 << 16, FREE_PERCENT = 85 };
/* BuDDy 2.4's bdd_appex keys a cache by the node of its set of variables, shifted left by 8 bits in
   an int. In a larger table, two sets could share a key, and one get the other's results. */
enum { MOST_NODES = 1 << 24 };

static BDD *held;
static int held_count, held_room, most_nodes;
static void (*when_full)(void);

static void report_error(int error) {
  if (error == BDD_MEMORY || error == BDD_NODENUM) when_full();
  internal_error("BuDDy: %s", bdd_errstring(error));
}

/* In a table that can grow no more, the work would go on as little but collecting. */
static void after_collection(int is_before, bddGbcStat *table) {
  ASSERT(table->nodes <= MOST_NODES);
  if (!is_before && table->nodes > most_nodes / 10 * 9 && table->freenodes < table->nodes / 3)
    when_full();
}

void start_diagrams(int variables, uint64_t memory_limit, void (*out_of_memory)(void)) {
  const uint64_t most = memory_limit / NODE_BYTES;
  when_full = out_of_memory;
  if (most < 2 * FIRST_NODES || bdd_init(FIRST_NODES, FIRST_NODES / NODES_PER_ENTRY) != 0)
    out_of_memory();
  bdd_error_hook(report_error);
  bdd_gbc_hook(after_collection);
  bdd_setcacheratio(NODES_PER_ENTRY);
  bdd_setmaxincrease(MOST_NODES);
  bdd_setminfreenodes(FREE_PERCENT);
  most_nodes = most < MOST_NODES ? (int)most : MOST_NODES;
  bdd_setmaxnodenum(most_nodes);
  bdd_setvarnum(variables + 1);
}

uint64_t most_diagram_bytes(void) { return (uint64_t)MOST_NODES * NODE_BYTES; }

uint64_t diagram_bytes(void) { return (uint64_t)bdd_getallocnum() * NODE_BYTES; }

BDD hold(BDD diagram) {
  if (diagram == NEVER || diagram == ALWAYS) return diagram;
  if (held_count == held_room)
    held = heap_resize(held, (size_t)(held_room = 2 * held_room + 1024), sizeof *held);
  held[held_count++] = bdd_addref(diagram);
  return diagram;
}

int holding(void) { return held_count; }

void release(int mark) {
  ASSERT(mark <= held_count);
  while (held_count > mark) bdd_delref(held[--held_count]);
}

BDD release_but(int mark, BDD result) {
  release(mark);
  return hold(result);
}

void store(BDD *place, BDD diagram) {
  bdd_addref(diagram);
  bdd_delref(*place);
  *place = diagram;
}

BDD variables_of(BDD diagram) {
  return diagram == NEVER || diagram == ALWAYS ? ALWAYS : hold(bdd_support(diagram));
}

bool overlap(BDD left, BDD right) { return bdd_and(left, right) != NEVER; }
