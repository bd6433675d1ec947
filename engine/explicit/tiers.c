/* The compiler runs beside the search, one at a time in a process. It goes on between the searches
   of a model, since many short ones add up, and is given up when another model is searched. */
#include "engine/explicit/tiers.h"

#include "base/compile.h"
#include "base/stop.h"
#include "gen/native/bytecode/bytecode.h"
#include "gen/native/emit_c.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* From here on it is worth printing the C, to look for it in the cache. */
#define CACHE_SECONDS 0.05
/* Less than this says too little of what is to come. */
#define EARLIEST_COMPILE_SECONDS 0.2
/* What a compile takes, roughly, and the share of a search's time that it saves. */
#define COMPILE_SECONDS 0.25
#define COMPILE_SECONDS_A_BYTE 6e-6
#define SAVED_SHARE 0.2
/* Past this, compilers take minutes and gigabytes. */
enum { LARGEST_SOURCE = 2 << 20 };

/* It may outlive what the arena gets after it, so it points to none of that. */
typedef struct {
  Upgrade upgrade;
  const Layout *layout;
  uint64_t number;
  double seconds;      /* Of all its searches. */
  size_t source_bytes; /* 0 until the cache has been looked in. */
  int compiles;        /* That were started. */
  bool hopeless;
  const Explorer *compiled;
} Tiers;

static struct {
  Build build;
  uint64_t model;
  pid_t owner; /* A fork must leave its parent's compiler alone. */
} background;

static Compilation compilation_of(const Layout *layout) {
  return (Compilation){.source = emit_c(layout), .symbol = "explorer"};
}

static void claim_background(Tiers *tiers) {
  if (background.model == tiers->number && background.owner == getpid()) return;
  if (background.owner == getpid()) abandon_build(&background.build);
  background.build.process = 0;
  background.model = tiers->number;
  background.owner = getpid();
}

static void take_result(Tiers *tiers) {
  static bool said;
  const char *const error = background.build.error;
  tiers->compiled = background.build.address;
  tiers->hopeless |= error != NULL;
  if (error && !said)
    fprintf(stderr,
            "protocheck: the search goes on without compiled code, and so more slowly: %s\n",
            error);
  said |= error != NULL;
}

/* The first call only looks in the cache, and each later one compiles. */
static void seek_compiled(void *context) {
  Tiers *const tiers = context;
  const Compilation compilation = compilation_of(tiers->layout);
  find_build(&background.build, compilation);
  if (tiers->source_bytes && !background.build.address) {
    tiers->compiles++;
    start_build(&background.build, compilation.source);
  }
  tiers->source_bytes = strlen(compilation.source);
  tiers->hopeless = tiers->source_bytes > LARGEST_SOURCE;
  take_result(tiers);
}

/* A model's earlier searches are taken to foretell as many more. Each compile that was given up
   makes the next wait longer. */
static bool is_time_to_seek(const Tiers *tiers, const Effort *effort) {
  if (!tiers->source_bytes) return tiers->seconds >= CACHE_SECONDS;
  const double cost = COMPILE_SECONDS + COMPILE_SECONDS_A_BYTE * (double)tiers->source_bytes;
  const double earlier = tiers->seconds - effort->search_seconds;
  const double ahead = effort->search_seconds * effort->times_ahead + earlier;
  return tiers->seconds >=
             EARLIEST_COMPILE_SECONDS + 2 * cost * tiers->compiles * tiers->compiles &&
         (SAVED_SHARE * ahead >= cost || SAVED_SHARE * tiers->seconds >= 2 * cost);
}

static const Explorer *offer_compiled(Upgrade *upgrade, const Effort *effort) {
  Tiers *const tiers = (Tiers *)upgrade;
  claim_background(tiers);
  if (tiers->compiled || tiers->hopeless || stop_cause()) return tiers->compiled;
  const ArenaMark mark = arena_mark();
  tiers->seconds += effort->seconds;
  if (!background.build.process && is_time_to_seek(tiers, effort))
    run_stoppable(seek_compiled, tiers);
  else if (background.build.process && build_has_ended(&background.build))
    take_result(tiers);
  arena_release(mark);
  return tiers->compiled;
}

const Explorer *first_explorer(const Layout *layout, Tier tier, Upgrade **upgrade) {
  static uint64_t models;
  if (tier == TIER_COMPILED) return compile_and_load(compilation_of(layout));
  if (tier == TIER_AUTOMATIC)
    *upgrade =
        &NEW_WITH(Tiers, .upgrade.offer = offer_compiled, .layout = layout, .number = ++models)
             ->upgrade;
  return bytecode_explorer(layout, (BytecodeOptions){.jit = tier != TIER_BYTECODE});
}
