#include "engine/symbolic/views/symbolic.h"

#include "base/process.h"
#include "engine/symbolic/views/draining.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_SET_NODES = 1 << 22 };

/* What the worker leaves for its parent. It points only to what was there before the fork. */
typedef struct {
  SymbolicResult result;
  int node_count, measure_count;
  ViewNode *nodes;
  Measure *measures;
  int *state;
} Findings;

struct SymbolicRun {
  SymbolicRequest request;
  Model *reduced;
  Space *space;
  const Deadness *deadness;
  Findings *findings;
  size_t shared_bytes;
  pid_t worker;
  double start;
};

static void run_out_of_memory(void) { _exit(EXIT_INCOMPLETE); }

static int export_node(const SymbolicRun *run, int *references, BDD node) {
  if (node == NEVER || node == ALWAYS) return node == ALWAYS ? ALL_VIEWS : NO_VIEWS;
  Findings *const findings = run->findings;
  if (!references[node]) {
    const int low = export_node(run, references, bdd_low(node));
    const int high = export_node(run, references, bdd_high(node));
    references[node] = VIEW_NODES + findings->node_count;
    findings->nodes[findings->node_count++] =
        (ViewNode){.bit = run->space->bit_of_variable[bdd_var(node)], .low = low, .high = high};
  }
  return references[node];
}

static void export_proof(const SymbolicRun *run, const Closure *closure) {
  const Space *const space = run->space;
  Findings *const findings = run->findings;
  SymbolicResult *const result = &findings->result;
  if (bdd_nodecount(closure->views) > MOST_SET_NODES) run_out_of_memory();
  int *const references = heap_zeroed((size_t)bdd_getallocnum(), sizeof *references);
  result->set.root = export_node(run, references, closure->views);
  free(references);
  result->figures.views = round(exp2(bdd_satcountlnset(both(closure->views, proper_views(space)),
                                                       both(space->homes, space->blocks[0]))));
  if (space->model->livelock >= 0) {
    const Draining draining = find_measures(closure, run->request.views->is_exact);
    result->drains = draining.drains;
    result->cycling = draining.cycling;
    if (draining.drains)
      EACH (i, draining.measures.count)
        findings->measures[findings->measure_count++] = draining.measures.items[i];
  }
  result->outcome = SEARCH_COMPLETE;
}

static void export_state(const SymbolicRun *run, BDD chosen_state, int caches) {
  const Space *const space = run->space;
  const Interpreter *const interpreter = new_interpreter(run->request.views->model);
  EACH (cache, caches)
    EACH (i, space->bits.count) {
      const BlockBit *const bit = &space->bits.items[i];
      if (overlap(chosen_state, bdd_ithvar(variable_for(space, i, cache))))
        run->findings->state[interpreter->offsets[bit->var->id] +
                             element_for(bit->var, bit->indices, cache)] |= 1 << bit->bit;
    }
}

static void export_breach(const SymbolicRun *run, const Closure *closure) {
  const SizedSystem *const system = closure->failed;
  const BDD proper = both(closure->failing_views, proper_views(run->space));
  const BDD states = closure->failure->states.rest;
  if (!invariant_admits(system, proper, states))
    internal_error("only a value outside its domain fails");
  set_cache_count(run->reduced, system->caches);
  export_state(run, admitted_state(system, proper, states), system->caches);
  run->findings->result.breach = (Breach){
      .property = closure->failure->property, .caches = system->caches, .last = closure->last};
  run->findings->result.outcome = SEARCH_FOUND;
}

static void work(void *context) {
  const SymbolicRun *const run = context;
  open_space(run->space, run->request.memory_limit, run_out_of_memory);
  Closure closure = {.model = run->reduced,
                     .space = run->space,
                     .deadness = run->deadness,
                     .figures = &run->findings->result.figures};
  if (close_views(&closure))
    export_proof(run, &closure);
  else
    export_breach(run, &closure);
  closure.figures->bytes = diagram_bytes();
}

static void share_findings(SymbolicRun *run) {
  Model *const model = run->request.views->model;
  size_t measures = 0, elements = 0;
  set_cache_count(model, run->space->block_count);
  EACH (i, model->vars.count) {
    measures += 2 * (size_t)model->vars.items[i]->domain->size;
    elements += (size_t)var_size(model->vars.items[i]);
  }
  run->shared_bytes = sizeof(Findings) + measures * sizeof(Measure) +
                      MOST_SET_NODES * sizeof(ViewNode) + elements * sizeof(int);
  Findings *const findings = run->findings = share_memory(run->shared_bytes);
  findings->measures = (Measure *)(findings + 1);
  findings->nodes = (ViewNode *)(findings->measures + measures);
  findings->state = (int *)(findings->nodes + MOST_SET_NODES);
}

SymbolicRun *start_symbolic(const SymbolicRequest *request) {
  SymbolicRun *const run = NEW_WITH(SymbolicRun, .request = *request, .start = now_seconds());
  run->reduced = reduce(request->views->model, (Reductions){.slice = request->reductions.slice});
  run->space = lay_out_space(run->reduced, request->views->bound, 1);
  run->deadness = request->reductions.reset_dead ? find_dead_elements(run->space, run->reduced)
                                                 : NEW_ARRAY(Deadness, run->space->elements.count);
  share_findings(run);
  run->worker = fork_worker(work, run, false);
  return run;
}

static void take_findings(const SymbolicRun *run, SymbolicResult *result) {
  const Findings *const findings = run->findings;
  Model *const model = run->request.views->model;
  *result = findings->result;
  if (result->outcome == SEARCH_FOUND) {
    set_cache_count(model, result->breach.caches);
    result->breach.state = interpreter_copy(new_interpreter(model), findings->state);
    return;
  }
  EACH (i, run->space->bits.count) PUSH(result->set.bits, run->space->bits.items[i]);
  EACH (i, findings->node_count) PUSH(result->set.nodes, findings->nodes[i]);
  EACH (i, findings->measure_count) PUSH(result->set.measures, findings->measures[i]);
}

static const char *memory_shortage(const SymbolicRun *run, bool gave_up) {
  if (!gave_up || run->request.memory_limit < most_diagram_bytes())
    return "the proof ran out of memory";
  return format("the proof ran out of memory, of which BuDDy can use %d MiB at most",
                (int)(most_diagram_bytes() >> 20));
}

bool symbolic_result(SymbolicRun *run, SymbolicResult *result) {
  const char *const stopped = stop_cause();
  int status = 0;
  const bool ended = reap_worker(run->worker, stopped != NULL, &status);
  *result = (SymbolicResult){.figures = run->findings->result.figures};
  if (ended && WIFEXITED(status) && WEXITSTATUS(status) == EXIT_HOLDS)
    take_findings(run, result);
  else if (ended && stopped)
    result->cause = stopped;
  else if (ended && (WIFEXITED(status) ? WEXITSTATUS(status) == EXIT_INCOMPLETE
                                       : WTERMSIG(status) == SIGKILL))
    result->cause = memory_shortage(run, WIFEXITED(status));
  else if (ended)
    internal_error("the symbolic engine ended with status %d", status);
  result->figures.seconds = now_seconds() - run->start;
  if (ended) unshare_memory(run->findings, run->shared_bytes);
  return ended;
}

void abandon_symbolic(SymbolicRun *run) {
  int status = 0;
  reap_worker(run->worker, true, &status);
  unshare_memory(run->findings, run->shared_bytes);
}
