/* A failing run at a large size leaves most caches and addresses idle. So it is first carried over
   to a system that has only those it uses, which costs no search:

       16 caches:   l1[9] Load B   l1[3] Store B ...      2 caches:   l1[1] Load A   l1[0] Store A
   ...

   Then each dimension is lowered for as long as a search, or else random runs, find the failure
   again. A search gives a shortest trace and a plain command, so one is tried at the end. */
#include "verify/survey/shrink.h"

#include "base/stop.h"
#include "verify/survey/draws.h"
#include "verify/survey/transfer.h"

enum { DESCENT_STATES = 150000, FINAL_STATES = 1500000, RUN_BATCHES = 2 };

typedef struct {
  const Dimensions *dimensions;
  const SearchSettings *settings;
  Fault fault;
  bool is_shown; /* Its command shows it at its present size. */
} Shrinking;

const char *fault_property(const Fault *fault) {
  if (!fault->test) return fault->result.counterexample.property;
  return fault->test->trace ? fault->test->trace->property : model_property;
}

static Strings own_property(const Fault *fault) {
  Strings properties = {0};
  if (!equal(fault_property(fault), "protocol")) PUSH(properties, fault_property(fault));
  /* A failure that the programs of ordering showed is looked for with those. */
  if (!properties.count && fault->probe.lens != ALL_PROGRAMS) PUSH(properties, "ordering");
  return properties;
}

static ProbeEnd attempt(Shrinking *shrinking, const Probe *probe, Fault *found) {
  if (stop_cause()) return PROBE_STOPPED;
  Sounding *const sounding = arena_alloc(1, sounding_bytes(shrinking->dimensions->job->protocol));
  run_probe(shrinking->dimensions, probe, shrinking->settings, sounding, found);
  return sounding->end;
}

static ProbeEnd take_if_failing(Shrinking *shrinking, const Probe *probe) {
  Fault found;
  const ProbeEnd end = attempt(shrinking, probe, &found);
  if (end != PROBE_FAILED) return end;
  shrinking->fault = found;
  shrinking->is_shown = true;
  return end;
}

static Probe search_at(const Shrinking *shrinking, Point point, uint64_t states) {
  const Strings property = own_property(&shrinking->fault);
  const Lens lens = shrinking->fault.probe.lens;
  return (Probe){.method = BY_SEARCH,
                 .lens = lens,
                 .point = point,
                 .properties = lens_properties(shrinking->dimensions, &property, lens, point),
                 .budget = states};
}

/* Where a check would skip the property, no command could show the failure again. */
static bool is_checked_at(const Shrinking *shrinking, Point point) {
  return is_valid_point(shrinking->dimensions, point) &&
         (shrinking->fault.test ||
          search_at(shrinking, point, 0).properties.count == own_property(&shrinking->fault).count);
}

static bool fails_at(Shrinking *shrinking, Point point) {
  if (!is_checked_at(shrinking, point)) return false;
  Probe probe = shrinking->fault.probe;
  probe.point = point;
  if (shrinking->fault.test) return take_if_failing(shrinking, &probe) == PROBE_FAILED;
  probe = search_at(shrinking, point, DESCENT_STATES);
  ProbeEnd end = take_if_failing(shrinking, &probe);
  for (int batch = 0; end == PROBE_SPENT && batch < RUN_BATCHES; batch++) {
    probe =
        runs_at(shrinking->dimensions, point, probe.lens, probe.properties, 1 + (uint64_t)batch);
    end = take_if_failing(shrinking, &probe);
  }
  return end == PROBE_FAILED;
}

static bool carry_over(Shrinking *shrinking, Point point) {
  Fault *const fault = &shrinking->fault;
  if (fault->test || !is_checked_at(shrinking, point) ||
      !transfer_fault(shrinking->dimensions->job, size_at(shrinking->dimensions, point), fault))
    return false;
  fault->probe.point = point;
  shrinking->is_shown = false;
  return true;
}

/* The next value to try: one less for a count, and else the standard one. NULL if there is none. */
static Point lowered(const Shrinking *shrinking, int position) {
  const Dimensions *const dimensions = shrinking->dimensions;
  const Dimension *const dimension = &dimensions->list.items[position];
  Point point = shrinking->fault.probe.point;
  const bool is_count = dimension->kind <= OF_WORDS;
  if (is_count ? point[position] <= dimension->least : point[position] == dimension->standard)
    return NULL;
  if (shrinking->fault.test && dimension->kind <= OF_ADDRESSES) return NULL;
  point = moved(dimensions, point, position, is_count ? point[position] - 1 : dimension->standard);
  /* Fewer addresses may need fewer ways to fill. */
  const int ways = dimension_of_kind(dimensions, OF_WAYS);
  return ways >= 0 && point[ways] > 1 && !is_valid_point(dimensions, point)
             ? moved(dimensions, point, ways, point[ways] - 1)
             : point;
}

/* The dimensions that may be assumptions are the last ones. */
static void descend(Shrinking *shrinking, bool (*moves_to)(Shrinking *shrinking, Point point)) {
  for (int i = shrinking->dimensions->list.count - 1; i >= 0; i--)
    for (Point point;
         !stop_cause() && (point = lowered(shrinking, i)) && moves_to(shrinking, point);)
      continue;
}

static void shrink(void *context) {
  Shrinking *const shrinking = context;
  descend(shrinking, carry_over);
  descend(shrinking, fails_at);
  const Fault *const fault = &shrinking->fault;
  if (fault->test) return;
  const Probe last = search_at(shrinking, fault->probe.point, FINAL_STATES);
  if (take_if_failing(shrinking, &last) == PROBE_FAILED || shrinking->is_shown) return;
  /* The carried run stays. A command for its size is better than that for the first. */
  const Probe runs = runs_at(shrinking->dimensions, last.point, last.lens, last.properties, 1);
  Fault found;
  if (attempt(shrinking, &runs, &found) == PROBE_FAILED) shrinking->fault.command = found.command;
}

Fault shrink_fault(const Dimensions *dimensions, Fault fault, const SearchSettings *settings) {
  Shrinking shrinking = {
      .dimensions = dimensions, .settings = settings, .fault = fault, .is_shown = true};
  run_stoppable(shrink, &shrinking);
  return shrinking.fault;
}
