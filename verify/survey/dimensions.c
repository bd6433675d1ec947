#include "verify/survey/dimensions.h"

#include <string.h>

Strings thorough_properties(const Protocol *protocol) {
  Strings properties = {0};
  EACH (i, protocol->claims.count) PUSH(properties, protocol->claims.items[i]);
  if (index_of(&properties, "deadlock") >= 0 && index_of(&properties, "livelock") < 0)
    PUSH(properties, "livelock");
  return properties;
}

bool counts_instances(const Protocol *protocol, const Parameter *parameter) {
  return counts_caches(protocol, parameter) || counts_threads(protocol, parameter);
}

static bool covers(const Protocol *protocol, const char *name) {
  return index_of(&protocol->covered, name) >= 0;
}

static bool can_evict(const Protocol *protocol) {
  EACH (i, protocol->controllers.count)
    if (HAS(protocol->controllers.items[i]->events, EVENT_EVICT)) return true;
  return false;
}

static bool words_matter(const Protocol *protocol) {
  return protocol->knows_words || protocol->memory_model ||
         index_of(&protocol->claims, "data-value") >= 0 ||
         index_of(&protocol->claims, "ordering") >= 0;
}

static void add_parameter(Dimensions *dimensions, const Parameter *parameter) {
  const Job *const job = dimensions->job;
  const DimensionKind kind = counts_caches(job->protocol, parameter)    ? OF_CACHES
                             : counts_threads(job->protocol, parameter) ? OF_THREADS
                                                                        : OF_PARAMETER;
  if (parameter->least == parameter->most || (job->given && job->given[parameter->index])) return;
  const int limit = kind == OF_CACHES ? MAX_CACHES : kind == OF_THREADS ? MAX_THREADS : INT32_MAX;
  PUSH(dimensions->list,
       (Dimension){.kind = kind,
                   .name = parameter->name,
                   .parameter = parameter,
                   .least = parameter->least,
                   .most = parameter->most < limit ? parameter->most : limit,
                   .standard = job->size.parameters[parameter->index],
                   .is_assumed = kind == OF_PARAMETER && !covers(job->protocol, parameter->name)});
}

static void add_plain(Dimensions *dimensions, DimensionKind kind, const char *name, int most,
                      int standard, bool is_assumed) {
  PUSH(dimensions->list, (Dimension){.kind = kind,
                                     .name = name,
                                     .least = 1,
                                     .most = most,
                                     .standard = standard,
                                     .is_assumed = is_assumed});
}

Dimensions dimensions_of(const Job *job) {
  const Protocol *const protocol = job->protocol;
  const Size *const size = &job->size;
  const int addresses = job->most_addresses ? job->most_addresses : MAX_ADDRESSES;
  Dimensions dimensions = {.job = job};
  if (!has_instances(protocol)) {
    add_plain(&dimensions, OF_CACHES, "caches", MAX_CACHES, size_caches(protocol, size), false);
    add_plain(&dimensions, OF_THREADS, "threads a cache", MAX_THREADS, size_threads(protocol, size),
              false);
  }
  EACH (i, protocol->parameters.count)
    if (counts_instances(protocol, protocol->parameters.items[i]))
      add_parameter(&dimensions, protocol->parameters.items[i]);
  add_plain(&dimensions, OF_ADDRESSES, "addresses", addresses, size->addresses, false);
  if (words_matter(protocol) && !find_parameter(protocol, "words"))
    add_plain(&dimensions, OF_WORDS, "words a line", MAX_WORDS, size->words,
              !protocol->knows_words && !covers(protocol, "words"));
  if (can_evict(protocol) && !find_parameter(protocol, "ways") && (addresses > 1 || size->ways))
    add_plain(&dimensions, OF_WAYS, "ways", addresses - 1, size->ways, !covers(protocol, "ways"));
  EACH (i, protocol->parameters.count)
    if (!counts_instances(protocol, protocol->parameters.items[i]))
      add_parameter(&dimensions, protocol->parameters.items[i]);
  return dimensions;
}

int dimension_of_kind(const Dimensions *dimensions, DimensionKind kind) {
  EACH (i, dimensions->list.count)
    if (dimensions->list.items[i].kind == kind) return i;
  return -1;
}

Point standard_point(const Dimensions *dimensions) {
  int *const point = NEW_ARRAY(int, dimensions->list.count);
  EACH (i, dimensions->list.count) point[i] = dimensions->list.items[i].standard;
  return point;
}

Point moved(const Dimensions *dimensions, Point point, int dimension, int value) {
  int *const copy = arena_copy(point, (size_t)dimensions->list.count * sizeof *point);
  if (dimension >= 0) copy[dimension] = value;
  return copy;
}

Point moved_all(const Dimensions *dimensions, Point point, DimensionKind kind, int value) {
  EACH (i, dimensions->list.count) {
    const Dimension *const dimension = &dimensions->list.items[i];
    if (dimension->kind == kind)
      point = moved(dimensions, point, i,
                    value < dimension->least  ? dimension->least
                    : value > dimension->most ? dimension->most
                                              : value);
  }
  return point;
}

bool same_point(const Dimensions *dimensions, Point left, Point right) {
  return memcmp(left, right, (size_t)dimensions->list.count * sizeof *left) == 0;
}

Size size_at(const Dimensions *dimensions, Point point) {
  const Job *const job = dimensions->job;
  const Protocol *const protocol = job->protocol;
  int *const parameters =
      arena_copy(job->size.parameters, (size_t)protocol->parameters.count * sizeof *parameters);
  int plain[OF_PARAMETER] = {
      [OF_CACHES] = 2, [OF_THREADS] = 1, [OF_WORDS] = job->size.words, [OF_WAYS] = job->size.ways};
  EACH (i, dimensions->list.count) {
    const Dimension *const dimension = &dimensions->list.items[i];
    *(dimension->parameter ? &parameters[dimension->parameter->index] : &plain[dimension->kind]) =
        point[i];
  }
  Size size = with_limits_of(
      make_size(protocol, plain[OF_CACHES], plain[OF_THREADS], plain[OF_ADDRESSES], parameters),
      &job->size);
  size.words = plain[OF_WORDS];
  size.ways = plain[OF_WAYS];
  return size;
}

bool is_valid_point(const Dimensions *dimensions, Point point) {
  EACH (i, dimensions->list.count) {
    const Dimension *const dimension = &dimensions->list.items[i];
    if (point[i] != dimension->standard &&
        (point[i] < dimension->least || point[i] > dimension->most))
      return false;
  }
  const Size size = size_at(dimensions, point);
  return size.ways < size.addresses && !size_problem(dimensions->job->protocol, &size);
}

const char *assumptions_text(const Dimensions *dimensions, Point point) {
  Strings parts = {0};
  EACH (i, dimensions->list.count) {
    const Dimension *const dimension = &dimensions->list.items[i];
    if (!dimension->is_assumed || point[i] == dimension->standard) continue;
    PUSH(parts, dimension->parameter ? format("%s %d", dimension->name, point[i])
                : point[i] == 1      ? "1 way"
                                     : format("%d %s", point[i], dimension->name));
  }
  return parts.count ? join(&parts, " and ") : NULL;
}
