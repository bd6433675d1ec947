/* How the compiler's time grows with a protocol: ten times the states and cells should take about
   ten times as long. Exits with status 1 if some stage is far from that. */
#include "gen/dsl/size.h"
#include "gen/native/emit_c.h"
#include "gen/reduce/reduce.h"
#include "properties/plan.h"

#include <malloc.h>
#include <stdio.h>
#include <time.h>

enum { FEW_STATES = 12, MANY_STATES = 120, RUNS = 9, WORST_RATIO = 25 };
enum { READING, LOWERING, REDUCING, EMITTING, STAGES };

static double processor_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static const Source *protocol_with(int states) {
  Text text = {0};
  text_add(&text, "OPERATIONS(Load | Store); HOME(home, Ready); MESSAGES(Get, Put, Data, Ack);\n"
                  "PER_MESSAGE(msg, value data;);\nCACHE(l1");
  EACH (i, states) text_printf(&text, ", S%d", i);
  text_add(&text, ");\nPER_LINE(l1, line, value data;);\nCONTROLLER(l1) {\n");
  EACH (i, states)
    text_printf(&text,
                "ON(S%d, Load) { send(home, Get); AWAIT(Data) { line.data = msg.data; }\n"
                "  perform(line.data); next(S%d); }\n"
                "ON(S%d, Store) { send(home, Put); AWAIT(Ack); perform(memory); next(S%d); }\n"
                "ON(S%d, Evict) { next(S0); }\n",
                i, (i + 1) % states, i, (7 * i + 3) % states, i);
  text_add(&text, "}\nCONTROLLER(home) { ON(Ready, Get) { send(sender, Data, .data = memory); }\n"
                  "  ON(Ready, Put) { send(sender, Ack); } }\n");
  return NEW_WITH(Source, .path = "many-states.c", .text = text.bytes, .length = text.length);
}

/* Keeps the least time of each stage. */
static void time_stages(const Source *source, double *least) {
  const ArenaMark mark = arena_mark();
  double ends[STAGES + 1] = {processor_seconds()};
  Diagnostics diagnostics = {0};
  const Protocol *const protocol = protocol_compile(source->path, source, NULL, &diagnostics);
  exit_on_errors(&diagnostics);
  ends[READING + 1] = processor_seconds();
  const Size size = make_size(protocol, 2, 1, 2, NULL);
  const Model *const model = lower_search(
      protocol, &size, &(SearchPlan){.properties = protocol->claims}, true, true, &diagnostics);
  exit_on_errors(&diagnostics);
  ends[LOWERING + 1] = processor_seconds();
  const Model *const reduced = reduce(model, (Reductions){.slice = true, .reset_dead = true});
  ends[REDUCING + 1] = processor_seconds();
  emit_c(lay_out(reduced));
  ends[EMITTING + 1] = processor_seconds();
  EACH (stage, STAGES) {
    const double seconds = ends[stage + 1] - ends[stage];
    if (least[stage] == 0 || seconds < least[stage]) least[stage] = seconds;
  }
  arena_release(mark);
}

int main(void) {
  static const char *const names[] = {"reading", "lowering", "reducing", "emitting", "all"};
  /* Else only the large runs would give their memory back, and pay for fresh pages each time. */
  if (!mallopt(M_TRIM_THRESHOLD, 1 << 30) || !mallopt(M_MMAP_THRESHOLD, 1 << 25))
    fputs("The allocator keeps its settings, so the ratios are too high.\n", stderr);
  const Source *const small = protocol_with(FEW_STATES), *const large = protocol_with(MANY_STATES);
  double few[STAGES + 1] = {0}, many[STAGES + 1] = {0};
  EACH (run, RUNS) {
    time_stages(small, few);
    time_stages(large, many);
  }
  EACH (stage, STAGES) {
    few[STAGES] += few[stage];
    many[STAGES] += many[stage];
  }
  printf("| Stage | %d states, ms | %d states, ms | Ratio |\n|---|---|---|---|\n", FEW_STATES,
         MANY_STATES);
  bool linear = true;
  EACH (stage, STAGES + 1) {
    printf("| %s | %.2f | %.2f | %.1f |\n", names[stage], 1000 * few[stage], 1000 * many[stage],
           many[stage] / few[stage]);
    linear &= many[stage] <= WORST_RATIO * few[stage];
  }
  return fflush(stdout) == 0 && linear ? 0 : 1;
}
